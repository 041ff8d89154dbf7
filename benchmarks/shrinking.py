"""Runs of the target that `shrink` takes on modules of Python's standard library."""

import ast
import sys
import sysconfig
import tempfile
import time
import warnings
from pathlib import Path

import gramsample
from tests.corpus import ROOT

FAULTS = {
    "textwrap": ("A `while` with an `and`", lambda tree: has(tree, ast.While, ast.And)),
    "shlex": ("A `raise` in a loop in a class", lambda tree: has(tree, ast.ClassDef, ast.While, ast.Raise)),
    "heapq": ("A `yield` and an `import`", lambda tree: has(tree, ast.Yield) and has(tree, ast.ImportFrom)),
    "cmd": (
        "The name `ruler`, and a slice",
        lambda tree: "'ruler'" in ast.dump(tree) and has(tree, ast.Slice),
    ),
    "base64": (
        "An `assert`, a `%` and a `try`",
        lambda tree: all(has(tree, kind) for kind in (ast.Assert, ast.Mod, ast.Try)),
    ),
}


def has(tree, outer, *inner):
    return any(isinstance(node, outer) and (not inner or has(node, *inner)) for node in ast.walk(tree))


def main():
    if ROOT is None:
        sys.exit("This needs GRAMSAMPLE_CORPUS.")
    warnings.simplefilter("ignore")
    grammar = gramsample.load(ROOT / "lark/python3.lark", start="file_input", indent=True)
    print("| Module | Fails on | Tokens | Left | Runs | Seconds |\n|---|---|---|---|---|---|")
    for module, (fault, is_faulty) in FAULTS.items():
        path = Path(sysconfig.get_path("stdlib"), f"{module}.py")
        with tempfile.TemporaryFile(buffering=0) as log:

            def target(text, log=log, is_faulty=is_faulty):
                log.write(b".")
                assert not is_faulty(ast.parse(text))

            began = time.monotonic()
            text = gramsample.shrink(grammar, path, target).text
            seconds, runs = time.monotonic() - began, log.tell()
        before, after = (gramsample.parse(grammar, each).size for each in (path, text))
        print(f"| `{module}` | {fault} | {before:,} | {after} | {runs} | {seconds:.1f} |", flush=True)


if __name__ == "__main__":
    main()
