"""How often AFL++ finds the planted fault of examples/tiny.c in equal time, with our mutator and without."""

import argparse
import re
import sys
import tempfile
from pathlib import Path
from statistics import median

import gramsample
from tests.fuzzing.native import GRAMMAR, HAS_AFL, afl_fuzz, built, with_mutator


def seconds_to_crash(program, seed, most, environment):
    """Both sides start from the cover suite, and have the grammar's literals as a dictionary."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        gramsample.cover(gramsample.load(GRAMMAR), seed=seed).write(out_dir=folder / "in")
        literals = sorted(set(re.findall(r'"[^"\n]+"', GRAMMAR.read_text())))
        (folder / "words").write_text("\n".join(literals) + "\n")
        flags = "-s", seed, "-V", most, "-x", folder / "words"
        done = afl_fuzz(program, folder, flags, {"AFL_BENCH_UNTIL_CRASH": "1", **environment})
        assert done.returncode == 0, done.stdout + done.stderr
        crashes = (folder / "out/default/crashes").glob("id*")
        return min((int(re.search(r"time:(\d+)", path.name)[1]) / 1000 for path in crashes), default=None)


def main():
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--runs", type=int, default=6)
    arguments.add_argument("--seconds", type=int, default=60)
    options = arguments.parse_args()
    if not HAS_AFL:
        sys.exit("This needs clang, and AFL++ with this version of Python.")
    print(f"| Fuzzer | Found in {options.seconds} s | Median time of those |\n|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        program = built(Path(folder))
        for name, environment in ("AFL++ with `gramsample.afl`", with_mutator()), ("AFL++ alone", {}):
            runs = [
                seconds_to_crash(program, seed, options.seconds, environment)
                for seed in range(1, options.runs + 1)
            ]
            times = [each for each in runs if each is not None]
            middle = f"{median(times):.0f} s" if times else ""
            print(f"| {name} | {len(times)} of {len(runs)} | {middle} |", flush=True)


if __name__ == "__main__":
    main()
