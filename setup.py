"""Finds the packages and builds the Cython kernels; everything else is in pyproject.toml.

Most of the C that Cython writes only converts arguments and calls Python. Optimising it is slow, and saves
only a few per cent on calls with tiny inputs, so only the rest is optimised.
"""

import gc
import os
import re
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext

CHECKED = os.environ.get("GRAMSAMPLE_BOUNDS_CHECKS") == "1"
DIRECTIVES = {
    "language_level": 3,
    "boundscheck": CHECKED,
    "initializedcheck": CHECKED,
    "wraparound": False,
    "cdivision": True,
    # Kernels are neither pickled nor inspected, and none calls a Python method in an inner loop.
    "auto_pickle": False,
    "binding": False,
    "optimize.unpack_method_calls": False,
}
# Cython's own support code, such as that for memoryviews, is compiled once instead of into each kernel.
SHARED = "gramsample._cython"
# Shortcuts into Python's own objects, which Cython would repeat at each use and inner loops do not need.
SHORTCUTS = ["USE_PYLONG_INTERNALS", "USE_DICT_VERSIONS", "USE_PYTYPE_LOOKUP", "FAST_THREAD_STATE"]
# The start of each C function that sets up a module, constructs or frees an object, or reports an error.
# So an inner loop does not belong in an `__init__`.
COLD_FUNCTION = re.compile(
    r"^static (?=CYTHON_SMALL_CODE|int __pyx_p[fw]_\w+__init__\("
    r"|[\w *]+(?:__pyx_tp_(?:new|dealloc|traverse|clear)|__pyx_memview_set|__pyx_convert_"
    r"|__Pyx_(?:AddTraceback|Import|Raise|InitConstants|CreateCodeObjects))\w*\()",
    re.MULTILINE,
)
UNOPTIMISED = """\
#if defined(__GNUC__) && !defined(__clang__)
#define UNOPTIMISED __attribute__((optimize("O0", "fp-contract=off")))
#else
#define UNOPTIMISED
#endif
"""


def extension(name: str, source: str, level: str) -> Extension:
    # Fused multiply-adds round differently, which would make a seed's output depend on the processor.
    flags = [] if os.name == "nt" else [level, "-g0", "-ffp-contract=off", "-Wno-unused-function"]
    macros = [(f"CYTHON_{each}", "0") for each in SHORTCUTS]
    return Extension(name, [source], extra_compile_args=flags, define_macros=macros)


class BuildKernels(build_ext):
    """Cython runs here, and not each time that pip asks this file for the package's metadata."""

    def run(self) -> None:
        from Cython.Build import cythonize

        gc.disable()  # Cython keeps its syntax trees to the end, so collections only cost time.
        translated = cythonize(
            self.extensions,
            shared_utility_qualified_name=SHARED,
            build_dir="build/checked" if CHECKED else "build/cython",
            compiler_directives=DIRECTIVES,
        )
        by_name = {each.name: each for each in translated}
        for each in self.extensions:
            each.sources, each.depends = by_name[each.name].sources, by_name[each.name].depends
            path = Path(each.sources[0])
            if "UNOPTIMISED" not in (code := path.read_text("utf-8")):
                # Cython knows its own files by their first line.
                first, rest = COLD_FUNCTION.sub("static UNOPTIMISED ", code).split("\n", 1)
                path.write_text(f"{first}\n{UNOPTIMISED}{rest}", "utf-8")
        super().run()


setup(
    packages=[*find_packages(include=["gramsample*"]), "gramsample.strategies"],
    package_dir={"gramsample": "gramsample", "gramsample.strategies": "strategies"},
    ext_modules=[
        extension(SHARED, "gramsample/_cython.c", "-O0"),
        *(
            extension(".".join(path.with_suffix("").parts), path.as_posix(), "-O2")
            for path in sorted(Path("gramsample").rglob("*.pyx"))
        ),
    ],
    cmdclass={"build_ext": BuildKernels},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
