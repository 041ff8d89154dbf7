"""EBNF: the W3C's (XML 1.0, section 6) with `::=`, and that of ISO 14977 with `=`.

Real files mix the two, so each also has the other's operators wherever that changes no valid grammar.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from gramsample.automata import charset
from gramsample.formats.builder import Builder
from gramsample.formats.expressions import Repeat, one_of
from gramsample.formats.notations import bnf, operators
from gramsample.formats.notations.operators import C_COMMENT, OperatorParser, class_pattern
from gramsample.formats.notations.parser import COUNT, OPERANDS, Token, heads, tokens_of
from gramsample.formats.pasted import QUOTED, blanked, without_comments, without_prose
from gramsample.formats.source import Options, Source
from gramsample.limits import Limits
from gramsample.text.model import Grammar

NUMBER = r"\[[ \t]*+[A-Z]?[0-9]++[a-z]*+[ \t]*+\]"
"""Of a rule in a W3C specification."""
NOTE = r"\[[ \t]*+(?i:wfc|vc|nsc)[ \t]*+:[^\]]*+\]"
"""Names a constraint that the grammar cannot express."""

_NAME = r"[^\W\d](?:\w|-(?=\w))*+"
_W3C_NAME = r"[^\W\d](?:\w|[-.](?=\w))*+"
_STRING = rf"""{operators.QUOTE}|"[^"\n]*+"|'[^'\n]*+'|`[^`\n]*+`"""
_COMMENT = rf"{C_COMMENT}|//.*|#(?!x[0-9A-Fa-f]).*"
_CLASS_OR_QUOTED = rf"""{QUOTED}|\[[^\s\]"'(]++\]|\[\^[^\]\n]*+\]"""
_SPECIAL = r"""(?<![\w)\]}"'])\?(?![ \t]*+(?:[,;|)\]}]|$))[^?]*+\?"""
# The marks by which tools set off a specification's tokens, and name what is ignored between them.
_TERMINALS, _PASS = r"^[ \t]*+(?:@terminals\b|<\?TOKENS\?>)", "@pass"
_WHITE_SPACE = Repeat(one_of(charset.of(" \t\r\n"), "white space"), 1, None)
_ISO_BRACKETS = {"(/": "[", "/)": "]", "(:": "{", ":)": "}"}
_W3C_EXAMPLE = "name ::= 'text' | [a-z]+ other"
_ISO_EXAMPLE = 'name = "text" | other, {other} ;'


def read(source: Source, options: Options) -> Grammar:
    rules = replace(source, text=_without_nested_comments(source))
    code = without_comments(rules.text, _COMMENT)
    head = re.search(
        rf"^[ \t]*+(?:{NUMBER}\s*+)?(?:({bnf.NAME})|{_W3C_NAME}(?:[ \t]++\w++)*+)\s*+(::?=|=|->|→)",
        code,
        re.MULTILINE,
    )
    if head is None or head[1] or head[2] in ("->", "→"):
        return bnf.read(source, options, extended=True)
    is_iso = head[2] == "="
    name = rf"{_NAME}(?:[ \t]++\w[\w-]*+)*+" if is_iso else _W3C_NAME
    rules = without_prose(
        rules,
        rf"(?:{NUMBER}\s*+)?(?P<name>{name})\s*+{head[2]}",
        _COMMENT,
    )
    tokens = _iso_tokens(rules, options.limits) if is_iso else _w3c_tokens(rules, options.limits, head[2])
    if not is_iso and _has_bare_terminals(rules, tokens):
        return bnf.read(source, options, extended=True)
    builder = Builder(rules, options.limits)
    parser = OperatorParser(
        builder, list(_split(tokens)), _ISO_EXAMPLE if is_iso else _W3C_EXAMPLE, escapes=False
    )
    marker = re.search(_TERMINALS, without_comments(rules.text, _COMMENT), re.MULTILINE)
    return _with_tokens(parser, marker.start(), options) if marker and not is_iso else parser.grammar(options)


def _with_tokens(parser: OperatorParser, marker: int, options: Options) -> Grammar:
    """The rules after the marker are tokens, and white space may stand around those."""
    from gramsample.formats.lexemes.grammar import with_lexemes

    start, builder = parser.start(options), parser.builder
    lexical = {name: offset for name, offset in parser.offsets.items() if offset > marker or name == _PASS}
    if _PASS not in lexical:
        builder.add(_PASS, _WHITE_SPACE)
        lexical[_PASS] = marker
    return with_lexemes(
        builder,
        start,
        parser.pools(options),
        lexical=lexical,
        ignored=[_PASS],
        backtracks=True,
        skips_first=True,
    )


def _without_nested_comments(source: Source) -> str:
    """Those in `(* *)`. Quotes inside one are not paired, since people write apostrophes there."""
    text, spans, position = source.text, [], 0
    outside = re.compile(rf"\(\*|{C_COMMENT}|{operators.QUOTE}|{_CLASS_OR_QUOTED}")
    while opening := outside.search(text, position):
        position, depth = opening.end(), int(opening[0] == "(*")
        for mark in re.compile(r"\(\*|\*\)").finditer(text, position) if depth else ():
            depth += 1 if mark[0] == "(*" else -1
            if not depth:
                spans.append((opening.start(), position := mark.end()))
                break
        if depth:
            raise source.error(opening.start(), "this comment is never closed; end it with *)")
    return blanked(text, spans)


def _w3c_tokens(source: Source, limits: Limits, sign: str) -> list[Token]:
    defined = re.findall(rf"(?<![\w.-])({_W3C_NAME})\s*+{sign}", source.text)
    has_braces = re.search(r"\{(?![\d,])", without_comments(source.text, f"{_COMMENT}|{_CLASS_OR_QUOTED}"))
    tokens = tokens_of(
        source,
        limits,
        ignored=rf"{_PASS}\b(?:\s*+{sign})?",
        skip=rf"{_COMMENT}|{_TERMINALS}|{NOTE}|^[ \t]*+{NUMBER}(?=\s*+{_W3C_NAME}\s*+{sign})",
        **_shared(_W3C_NAME),
        special=r"\[https?://[^\]\s]++\]",
        defines=sign,
        bar=r"\|",
        set=class_pattern(source.text, defined, usual=not has_braces),
        open=r"[(\[{]",
        close=r"[)\]}]",
    )
    for at in reversed([at for at, token in enumerate(tokens) if token.kind == "ignored"]):
        tokens[at : at + 1] = Token("name", _PASS, tokens[at].offset), Token("defines", "", tokens[at].offset)
    return tokens


def _iso_tokens(source: Source, limits: Limits) -> list[Token]:
    tokens = tokens_of(
        source,
        limits,
        skip=_COMMENT,
        special=_SPECIAL,
        **_shared(_NAME),
        digits=r"[0-9]\w*+",
        defines="=",
        set=class_pattern(source.text, re.findall(rf"(?<![\w-])({_NAME})\s*+=", source.text), usual=False),
        open=r"\([/:]|[(\[{]",
        close=r"[/:]\)|[)\]}]",
        bar="[|/!]",
    )
    tokens = [each._replace(text=_ISO_BRACKETS.get(each.text, each.text)) for each in tokens]
    return _with_whole_names(source, tokens)


def _shared(name: str) -> dict[str, str]:
    return {
        "range": operators.RANGE,
        "string": _STRING,
        "code": operators.CODE,
        "empty": operators.EMPTY_SIGN,
        "name": name,
        "times": r"[0-9]++\s*+\*",
        "suffix": rf"[*+?]|{COUNT}",
        "minus": "-",
        "comma": ",",
        "terminator": r";|\.(?![.\w])",
    }


def _has_bare_terminals(source: Source, tokens: list[Token]) -> bool:
    """As in `digit ::= 0 | 1`. Outside a .bnf file, a bare word is more likely a missing rule."""
    if re.search(rf"{operators.CODE}|\[\^?(?:\w-\w)++", source.text):
        return False
    stray = tokens[-2].text if tokens[-2].kind == "stray" else ""
    is_invalid = stray or any(
        after.kind == "suffix" and token.kind not in OPERANDS for token, after in pairwise(tokens)
    )
    has_quotes = re.search("[\"'“”‘’]", without_comments(source.text, _COMMENT))
    if source.extension == ".bnf":
        return bool(is_invalid or not has_quotes)
    return stray.isdigit() or bool(is_invalid and not has_quotes)


def _with_whole_names(source: Source, tokens: list[Token]) -> list[Token]:
    """In ISO's notation a comma parts two names, and white space within one means nothing.

    Wirth's has no commas, so there words are one name only if a rule has that name.
    """
    runs: list[list[Token]] = []
    for token in tokens:
        if runs and runs[-1][0].kind == "name" and token.kind in ("name", "digits"):
            runs[-1].append(token)
        else:
            runs.append([token])
    spellings: dict[str, str] = {}
    for index in range(len(runs) - 1, 0, -1):
        if runs[index][0].kind == "defines":
            run = runs[index - 1]
            line = source.text.rfind("\n", 0, run[-1].offset)
            head = [word for word in run if word.offset > line]
            runs[index - 1 : index] = [run[: -len(head)], head] if run != head else [head]
            spellings["".join(word.text for word in head)] = " ".join(word.text for word in head)
    has_commas = any(token.kind == "comma" for token in tokens)
    joined = []
    for run in runs:
        spelling = spellings.get("".join(word.text for word in run)) if run[0].kind == "name" else None
        is_one = spelling or (has_commas and not all(word.text in spellings for word in run))
        joined += [run[0]._replace(text=spelling or " ".join(word.text for word in run))] if is_one else run
    return joined


def _split(tokens: list[Token]) -> Iterator[Token]:
    """`a-b` is a difference if it is no rule's name, and both of its parts are."""
    defined = set(heads(tokens))
    for token in tokens:
        first, minus, second = token.text.partition("-")
        if token.kind == "name" and token.text not in defined and {first, second} <= defined:
            yield token._replace(text=first)
            yield Token("minus", minus, token.offset + len(first))
            yield Token("name", second, token.offset + len(first) + 1)
        else:
            yield token
