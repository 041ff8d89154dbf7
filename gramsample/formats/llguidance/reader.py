"""The rules, terminals and directives of llguidance's Lark dialect, as its docs/syntax.md gives them."""

import json
import re

from gramsample.automata import charset
from gramsample.automata.patterns.syntax import Pattern
from gramsample.errors import SourceError, suggestion
from gramsample.formats.builder import Builder
from gramsample.formats.expressions import (
    Difference,
    Expression,
    Reference,
    Repeat,
    Sequence,
    leaves,
    literal,
    one_of,
)
from gramsample.formats.lexemes.grammar import with_lexemes
from gramsample.formats.llguidance import regexes
from gramsample.formats.llguidance.tokens import NAME, REGEX, STRING, llguidance_tokens
from gramsample.formats.notations.parser import Parser, Token
from gramsample.formats.notations.regex import dialect_of
from gramsample.formats.source import Options, Source, place
from gramsample.text.model import Grammar, Terminal

_EXPONENT, _DECIMAL = "[eE][+-]?[0-9]+", r"(?:[0-9]+\.[0-9]*|\.[0-9]+)"
_FLOAT = f"(?:[0-9]+{_EXPONENT}|{_DECIMAL}(?:{_EXPONENT})?)"
_NUMBERS = {"INT": "[0-9]+", "FLOAT": _FLOAT, "NUMBER": f"(?:{_FLOAT}|[0-9]+)"}
# What `%import common` offers.
_COMMON = {
    **_NUMBERS,
    **{f"SIGNED_{name}": f"[+-]?{regex}" for name, regex in _NUMBERS.items()},
    **{f"{name}_COMMENT": f"{mark}.*" for name, mark in (("SH", "#"), ("CPP", "//"), ("SQL", "--"))},
    "C_COMMENT": r"/\*(?:[^*]|\*+[^*/])*\*+/",
    "DIGIT": "[0-9]",
    "HEXDIGIT": "[0-9A-Fa-f]",
    "DECIMAL": _DECIMAL,
    "_EXP": _EXPONENT,
    "ESCAPED_STRING": r'"(?:\\.|[^\\"])*"',
    "LCASE_LETTER": "[a-z]",
    "UCASE_LETTER": "[A-Z]",
    "LETTER": "[a-zA-Z]",
    "WORD": "[a-zA-Z]+",
    "CNAME": "[a-zA-Z_][a-zA-Z0-9_]*",
    "WS_INLINE": r"[\t ]+",
    "WS": r"[\t\n\f\r ]+",
    "CR": r"\r",
    "LF": r"\n",
    "NEWLINE": r"(?:\r?\n)+",
}
_IMPORT = re.compile(r"%import\s+common\s*(?:\.\s*(\w+)(?:\s*->\s*([\w-]+))?|\(([\w\s,]+)\))\s*")
_ATTRIBUTE = re.compile(
    rf"(\w+)(?:\s*=\s*(?:(?P<string>{STRING}i?)|(?P<regex>{REGEX})|(?P<name>{NAME})|[^,\]]*))?"
)
_NEEDS = {
    "%json": "is a JSON Schema, which is not supported",
    "%regex": "is a structured pattern, which is not supported",
    "%lark": "is a grammar within a grammar, which is not supported",
    "%int_ranges": "is a list of ordered ranges, which is not supported",
    "@": "is another grammar of the request, which is not supported",
    "<": "is a special token, which needs a model's vocabulary",
}
_MODEL_ATTRIBUTES = {
    "max_tokens": "max_tokens needs a model's vocabulary",
    "stop": "the attribute stop takes text back from a model; use suffix, which does not",
}
_UNSUPPORTED_OPTIONS = ("ignore_once", "allow_invalid_utf8")
_REMEDIES = {
    "'": "llguidance's strings take double quotes",
    ".": "llguidance has no priorities",
    "{": "llguidance has no templates, and a count looks like {2}, {2,} or {0,5}",
    "%": "of Lark's directives, llguidance has only %ignore and %import",
    "/": "this pattern has no closing /",
    **dict.fromkeys(("::", "%if"), "parametric rules are not supported"),
}
_ANY_TEXT = Repeat(one_of(charset.UNICODE, "any character"), 0, None)


def read(source: Source, options: Options) -> Grammar:
    parser = parsed(source, options)
    return with_lexemes(
        parser.builder,
        parser.builder.start(options.start, ["start"]),
        options.token,
        lexical=parser.lexical,
        ignored=parser.ignored,
        lazy=parser.lazy,
        backtracks=False,
        skips_first=bool(parser.options.get("allow_initial_skip")),
    )


def parsed(source: Source, options: Options) -> "_LlguidanceParser":
    parser = _LlguidanceParser(Builder(source, options.limits), llguidance_tokens(source, options.limits))
    parser.read_rules(options.start or "start")
    return parser


def _is_terminal(name: str) -> bool:
    return name.lstrip("_")[:1].isupper()


class _LlguidanceParser(Parser):
    example = 'name: "text" | /[a-z]*/ OTHER{2,3}'
    remedies = _REMEDIES

    def __init__(self, builder: Builder, tokens: list[Token]) -> None:
        statements = [each for each in tokens if each.kind == "import" or each.text.startswith("%llguidance")]
        super().__init__(builder, [token for token in tokens if token not in statements])
        self.lexical: dict[str, int] = {}
        self.ignored: dict[str, None] = {}
        self.lazy: list[str] = []
        self.options: dict[str, object] = {}
        for token in statements:
            (self._import if token.kind == "import" else self._set_options)(token)

    def read_rules(self, start: str) -> None:
        uses: list[Reference] = []
        for head, sign, body in self.rules():
            if head.text != "%ignore":
                self._define(head, sign, body, start)
                continue
            name = body.name if isinstance(body, Reference) else self.written_from(head)
            uses += [body] if isinstance(body, Reference) else []
            if not isinstance(body, Reference) and name not in self.ignored:
                self._add_lexeme(name, body, head.offset)
            self.ignored[name] = None
            self._check_lexical(body)
        for use in (use for use in uses if use.name not in self.lexical):
            raise self.builder.error(use, f"terminal {use.name!r} is not defined; define it, or import it")
        for name in self.lexical:
            self._check_lexical(self.builder.rules[name][0])

    def _check_lexical(self, body: Expression) -> None:
        for leaf in leaves(body):
            if isinstance(leaf, Reference) and re.fullmatch(NAME, leaf.name) and not _is_terminal(leaf.name):
                raise self.source.error(
                    leaf.offset, f"a terminal cannot use the rule {leaf.name!r}; write that name in capitals"
                )

    def _define(self, head: Token, sign: Token, body: Expression, start: str) -> None:
        name, builder = head.text, self.builder
        if name in builder.rules or name in builder.refusals:
            raise self.source.error(head.offset, f"{name!r} is already defined; join the two with |")
        attributes = {each[1]: each for each in _ATTRIBUTE.finditer(sign.text)}
        if unknown := attributes.keys() - {
            "capture",
            "stop_capture",
            "temperature",
            "lazy",
            "suffix",
            *_MODEL_ATTRIBUTES,
        }:
            raise self.source.error(
                sign.offset, f"llguidance has no attribute {min(unknown)!r}; leave it out"
            )
        causes = [
            f"rule {name!r} cannot be sampled: {cause}"
            for key, cause in _MODEL_ATTRIBUTES.items()
            if key in attributes
        ]
        if causes and name == start:
            raise self.source.error(sign.offset, causes[0])
        if suffix := attributes.get("suffix"):
            kind = suffix.lastgroup or "stray"
            value = Token(
                kind, suffix[suffix.lastindex or 0], sign.offset + suffix.start(suffix.lastindex or 0)
            )
            body = Sequence((body, self.atom(value)))
        if causes:
            builder.refusals[name] = causes[0]
        elif _is_terminal(name) or attributes.keys() - {"capture"}:
            self._add_lexeme(name, body, head.offset)
            self.lazy += [name] if suffix or "lazy" in attributes else []
        else:
            builder.add(name, body)

    def _add_lexeme(self, name: str, body: Expression, offset: int) -> None:
        self.builder.add(name, body)
        self.lexical[name] = offset

    def _import(self, token: Token) -> None:
        if not (match := _IMPORT.fullmatch(token.text)):
            raise self.source.error(
                token.offset, "llguidance imports only from common, as in %import common.INT"
            )
        for name in [match[1]] if match[1] else re.findall(r"\w+", match[3]):
            if name not in _COMMON:
                raise self.source.error(
                    token.offset, f"common has no {name}{suggestion(name, _COMMON) or '; define it'}"
                )
            if (match[2] or name) not in self.lexical:
                self._add_lexeme(match[2] or name, Terminal(name, Pattern(_COMMON[name]), name), token.offset)

    def _set_options(self, token: Token) -> None:
        try:
            self.options |= json.loads(token.text.removeprefix("%llguidance"))
        except ValueError as error:
            raise self.source.error(token.offset, f"these options are not JSON: {error}") from None
        for name in filter(self.options.get, _UNSUPPORTED_OPTIONS):
            raise self.source.error(token.offset, f"the option {name} is not supported; leave it out")

    def at_sequence_end(self) -> bool:
        return self.peek().kind == "and" or super().at_sequence_end()

    def alternative(self) -> Expression:
        first, both = self.peek(), super().alternative()
        while self.peek().kind == "and":
            offset = self._in_terminal(self.take())
            other, label = super().alternative(), self.written_from(first)
            both = Difference(both, Difference(_ANY_TEXT, other, offset, label), offset, label)
        return both

    def _in_terminal(self, operator: Token) -> int:
        if not _is_terminal(self.head) and self.head != "%ignore":
            raise self.unexpected(
                operator, "only a terminal, whose name is in capitals, can use this operator"
            )
        return operator.offset

    def atom(self, token: Token) -> Expression:
        match token.kind:
            case "name":
                return Reference(token.text, token.offset)
            case "string" if token.text.endswith('"') or token.text == '""i':
                return literal(self._string(token.text.removesuffix("i"), token))
            case "string":
                cases = (
                    regexes.in_any_case(charset.of(char)) for char in self._string(token.text[:-1], token)
                )
                return Terminal(token.text, Pattern("".join(map(regexes.written, cases))), token.text)
            case "range":
                low, high = (self._string(end, token) for end in re.findall(STRING, token.text))
                if len(low) != 1 or len(high) != 1 or low > high:
                    raise self.source.error(
                        token.offset, "a range must run from a lower character to a higher one"
                    )
                return one_of(((ord(low), ord(high)),), token.text)
            case "regex":
                return self._regex(token)
            case "not":
                offset, excluded = self._in_terminal(token), self.primary()
                return Difference(_ANY_TEXT, excluded, offset, self.written_from(token))
            case "special" | "braced" if token.text:
                kind = token.text[0] if token.kind == "special" else token.text.partition("{")[0].strip()
                name = token.text if token.kind == "special" else f"{kind} in {self.head}"
                while token.kind == "braced" and name in self.builder.refusals:
                    name += "+"
                self.builder.refusals[name] = f"{name} {_NEEDS[kind]}"
                return Reference(name, token.offset)
        raise self.unexpected(token)

    def _string(self, written: str, token: Token) -> str:
        try:
            text: str = json.loads(
                re.sub(r"\\(?:x(..)|.)", lambda each: f"\\u00{each[1]}" if each[1] else each[0], written),
                strict=False,
            )
        except ValueError:
            raise self.source.error(
                token.offset, r"bad escape; strings have those of JSON, and \xHH"
            ) from None
        return text

    def _regex(self, token: Token) -> Expression:
        written, _, flags = token.text[1:].rpartition("/")

        def error(offset: int, cause: str) -> SourceError:
            return self.source.error(token.offset + 1 + offset, f"bad regular expression: {cause}")

        regex = regexes.translated(written, flags, error)
        dialect_of(
            regex,
            self.builder.limits,
            lambda: place(self.source, token.offset),
            lambda _, cause: error(0, cause),
        )
        return Terminal(token.text, Pattern(regex), token.text)
