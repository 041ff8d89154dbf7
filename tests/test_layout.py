"""Imports follow the floors that docs/development.md draws."""

import re
from graphlib import TopologicalSorter
from pathlib import Path

import gramsample

ROOT = Path(__file__).parent.parent
# Any indentation, so that imports in functions and for type checkers count too.
IMPORT = re.compile(r"^ *from (gramsample[\w.]*) c?import (\([^)]*\)|.*)", re.MULTILINE)


def sources():
    """The text of each module, with that of its stub."""
    texts = {}
    for path in [*(ROOT / "gramsample").rglob("*.p*"), *(ROOT / "strategies").glob("*.py")]:
        if path.suffix in (".py", ".pyi", ".pyx", ".pxd"):
            parts = path.relative_to(ROOT).with_suffix("").parts
            name = "gramsample." + ".".join(parts).removeprefix("gramsample.")
            name = name.removesuffix(".__init__")
            texts[name] = texts.get(name, "") + path.read_text(encoding="utf-8")
    return texts


SOURCES = sources()
IMPORTS = {
    module: {
        f"{parent}.{name}" if f"{parent}.{name}" in SOURCES else parent
        for parent, names in IMPORT.findall(text)
        for name in re.findall(r"\w+", names)
    }
    for module, text in SOURCES.items()
}


def part_of(module):
    return module.removeprefix("gramsample").removeprefix(".").partition(".")[0] or "__init__"


def places():
    """The floor of each part, and its place from the left."""
    picture = re.search(r"```text\n(.*?)```", (ROOT / "docs/development.md").read_text("utf-8"), re.DOTALL)
    rows = re.findall(r"^│ *(\d+) │([^│]*)│", picture[1], re.MULTILINE)
    return {name: (int(floor), at) for floor, names in rows for at, name in enumerate(names.split())}


def test_the_picture_has_every_part_of_the_package():
    assert set(places()) == set(map(part_of, SOURCES)) - {"__main__"}


def test_a_part_imports_only_from_below_and_from_its_left():
    place = places()
    pairs = {(part_of(module), part_of(other)) for module, others in IMPORTS.items() for other in others}
    assert ("trees", "grammar") in pairs
    upward = [(a, b) for a, b in pairs if a != "__main__" and place[a] < place[b]]
    assert not upward


def test_no_modules_import_each_other_in_a_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) == set(SOURCES)


def test_the_command_line_uses_only_public_names():
    text = "".join(text for module, text in SOURCES.items() if part_of(module) == "cli")
    used = set(re.findall(r"\bgramsample\.(\w+)", text))
    used |= set(re.findall(r"\w+", " ".join(re.findall(r"from gramsample import (.*)", text))))
    assert {"Sampler", "ParseError"} <= used <= {*gramsample.__all__, "__version__", "cli"}
    assert not re.search(r"\w\._[a-z]", text)
