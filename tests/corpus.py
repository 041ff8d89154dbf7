"""Other people's grammars and circuits, from the folder that GRAMSAMPLE_CORPUS names."""

import json
import os
from pathlib import Path

import pytest

ROOT = Path(os.environ["GRAMSAMPLE_CORPUS"]).resolve() if os.environ.get("GRAMSAMPLE_CORPUS") else None
CASES = Path(__file__).parent / "cases"
EXAMPLES = Path(__file__).parent.parent / "examples"

needs_corpus = pytest.mark.skipif(ROOT is None, reason="GRAMSAMPLE_CORPUS is not set")


def entries(*formats):
    """The manifest's entries in these formats, each with its `file`; none without a corpus."""
    if ROOT is None:
        return []
    manifest = json.loads((ROOT / "manifest.json").read_text(encoding="utf-8"))
    return [{**entry, "file": ROOT / entry["path"]} for entry in manifest if entry["format"] in formats]


def real_grammars():
    """The large or ambiguous ones, by name: each file, and the options to load it with."""
    if ROOT is None:
        return {}
    wild = json.loads((ROOT / "wild" / "manifest.json").read_text(encoding="utf-8"))
    listed = [*entries("antlr"), *({**each, "file": ROOT / "wild" / each["path"]} for each in wild)]
    found = {
        each["file"].stem: (each["file"], {"start": each["start"]})
        for each in listed
        if each["format"] == "antlr"
    }
    latex = ROOT / "lark" / "latex.lark", {"start": "latex_string"}
    return found | {"latex": latex, "email": (ROOT / "abnf" / "email_rfc5322.abnf", {})}


def each_entry(*formats):
    """Runs a test once for each such `entry`, or skips it, saying why."""
    cases = [pytest.param(entry, id=entry["path"]) for entry in entries(*formats)]
    return pytest.mark.parametrize("entry", cases or [pytest.param(None, marks=needs_corpus)])
