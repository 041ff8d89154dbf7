"""The BNF of grammatical evolution, as PonyGE2 reads it: white space inside an alternative is text."""

import re
from collections.abc import Iterator
from itertools import groupby

from gramsample.errors import warn
from gramsample.formats.builder import Builder
from gramsample.formats.expressions import Expression, Reference, literal, sequence
from gramsample.formats.notations.parser import check_alternatives, whole_number
from gramsample.formats.pasted import without_prose
from gramsample.formats.source import Options, Source, check_at, place
from gramsample.text.model import Grammar

_NAME = r"<[^<>|\s]++>"
_PARTS = re.compile(
    rf"""(?P<head>{_NAME})\s*+::=|(?P<end>\||\#.*)|(?P<name>{_NAME})|(?P<string>"[^"\n]*+"|'[^'\n]*+')"""
    r"""|(?P<unclosed>["'])|(?P<text>[^|\#<"']++|<)"""
)
_RANGE = re.compile(r"GE_RANGE:(\w*)")
_ESCAPE = re.compile(r"""\\(?:[\\'"abfnrtv]|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|[0-3]?[0-7]{1,2})""")

_Parts = list[re.Match[str]]


def read(source: Source, options: Options) -> Grammar:
    source = without_prose(source, rf"(?P<name>{_NAME})\s*::=", "#.*", paragraphs=False)
    builder = Builder(source, options.limits)
    for number, (head, parts) in enumerate(_alternatives(source)):
        check_alternatives(source, parts[-1].end(), options.limits, number)
        for expression in _expressions(builder, parts):
            builder.add(head, expression)
    if indent := re.search(r"\{:", source.text):
        warn(
            f"{place(source, indent.start())}: {{: and :}} are copied into the samples unchanged; "
            "for indented Python, pass each sample through PonyGE2's python_filter"
        )
    start = builder.start(options.start and builder.bracketed(options.start), list(builder.rules)[:1])
    return builder.grammar(start, {builder.bracketed(name): text for name, text in options.token.items()})


def _alternatives(source: Source) -> Iterator[tuple[str, _Parts]]:
    """A comment ends one, as a bar does. One that is blank does not count."""
    head = None
    for is_between, group in groupby(
        _PARTS.finditer(source.text), lambda part: part.lastgroup in ("head", "end")
    ):
        parts = list(group)
        if is_between:
            head = next((part["head"] for part in reversed(parts) if part["head"]), head)
        elif solid := [part for part in parts if part[0].strip()]:
            if head is None:
                offset = solid[0].end() - len(solid[0][0].lstrip())
                raise source.error(
                    offset, "unexpected text; a rule looks like <name> ::= text | <other> + <name>"
                )
            yield head, parts


def _expressions(builder: Builder, parts: _Parts) -> list[Expression]:
    source, offset = builder.source, parts[0].start()
    if counted := _RANGE.fullmatch(source.text[offset : parts[-1].end()].strip()):
        offset = source.text.index("GE_RANGE", offset)
        if not re.fullmatch("[0-9]+", counted[1]):
            builder.refusals[counted[0]] = (
                f"{counted[0]} depends on a data set, so write the number in its place"
            )
            return [Reference(counted[0], offset)]
        check_at(source, offset, builder.limits, "rules", whole_number(counted[1]), "this range")
        return [literal(str(number)) for number in range(int(counted[1]))]
    items: list[Expression] = []
    for is_name, group in groupby(parts, lambda part: part.lastgroup == "name"):
        if is_name:
            items += [Reference(part[0], part.start()) for part in group]
        elif text := "".join(_text(source, part, part is parts[0], part is parts[-1]) for part in group):
            items.append(literal(text))
    return [sequence(items)]


def _text(source: Source, part: re.Match[str], is_first: bool, is_last: bool) -> str:
    if part["unclosed"]:
        raise source.error(
            part.start(), f"this string has no closing {part[0]}; put a quote in quotes of the other kind"
        )
    if part["string"]:
        text = part[0][1:-1]
    else:
        text = part[0].lstrip() if is_first else part[0]
        text = re.sub(r"(?<! ) *+(\n++) *+", r"\1", text.rstrip() if is_last else text)
    return _ESCAPE.sub(lambda escape: escape[0].encode().decode("unicode-escape"), text)
