"""Runs every benchmark, each in a process of its own."""

import subprocess
import sys
from pathlib import Path

from tests.corpus import ROOT

if ROOT is None:
    print("GRAMSAMPLE_CORPUS is not set, so the rows for other people's grammars are skipped.")
failed = []
for path in sorted(Path(__file__).parent.glob("[a-z]*.py")):
    if "\ndef main(" in path.read_text(encoding="utf-8"):
        print(f"\n## {path.stem}\n", flush=True)
        if subprocess.run([sys.executable, "-m", f"benchmarks.{path.stem}"]).returncode:
            failed.append(path.stem)
sys.exit(f"failed: {', '.join(failed)}" if failed else 0)
