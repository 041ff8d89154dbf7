"""Finds the packages and builds the Cython kernels; everything else is in pyproject.toml."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup

checked = os.environ.get("GRAMSAMPLE_BOUNDS_CHECKS") == "1"
# Fused multiply-adds round differently, which would make a seed's output depend on the processor.
flags = [] if os.name == "nt" else ["-O2", "-g0", "-ffp-contract=off"]
# Cython's own support code, such as that for memoryviews, is compiled once instead of into each kernel.
SHARED = "gramsample._cython"

setup(
    packages=[*find_packages(include=["gramsample*"]), "gramsample.strategies"],
    package_dir={"gramsample": "gramsample", "gramsample.strategies": "strategies"},
    ext_modules=cythonize(
        [
            Extension(SHARED, ["gramsample/_cython.c"], extra_compile_args=flags),
            *(
                Extension(".".join(path.with_suffix("").parts), [path.as_posix()], extra_compile_args=flags)
                for path in sorted(Path("gramsample").rglob("*.pyx"))
            ),
        ],
        shared_utility_qualified_name=SHARED,
        build_dir="build/checked" if checked else "build/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": checked,
            "initializedcheck": checked,
            "wraparound": False,
            "cdivision": True,
        },
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
