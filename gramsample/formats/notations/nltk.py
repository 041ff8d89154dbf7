"""NLTK's arrow form: `S -> NP VP | 'a'`, as `CFG.fromstring` and `PCFG.fromstring` read it."""

from dataclasses import replace

from gramsample.errors import suggestion, warn
from gramsample.formats.ebnf import EMPTY, Builder, Expression, Reference, literal
from gramsample.formats.notations.parser import Parser, Token, tokens_of
from gramsample.formats.source import Options, Source
from gramsample.text.model import Grammar

_NAME = r"[\w/](?:(?!->)[\w/^<>-])*"
_TOKENS = {
    "skip": r"#.*|\\[ \t]*$",
    "start": rf"%[ \t]*start[ \t]+{_NAME}",
    "name": _NAME,
    "defines": "->|→",
    "bar": r"\|",
    "string": r""""[^"\n]*"|'[^'\n]*'""",
    "probability": r"\[[0-9.]+\]",
}
_REMEDIES = {"[": "feature structures are not supported", "%": "the only directive is %start"}


def read(source: Source, options: Options) -> Grammar:
    builder = Builder(source, options.limits)
    tokens = tokens_of(source, options.limits, **_TOKENS)
    for head, _, body in _NltkParser(builder, [token for token in tokens if token.kind != "start"]).rules():
        builder.add(head.text, body)
    if any(token.kind == "probability" for token in tokens):
        warn(f"{source.name}: the probabilities are ignored, since words are drawn uniformly")
    start = list(builder.rules)[:1]
    for token in tokens:
        if token.kind == "start":
            start = token.text.split()[-1:]
            if start[0] not in builder.rules:
                message = f"rule {start[0]!r} is not defined{suggestion(start[0], builder.rules)}"
                raise source.error(token.offset + len(token.text) - len(start[0]), message)
    return replace(builder.grammar(builder.start(options.start, start), options.token), separator=" ")


class _NltkParser(Parser):
    example = "S -> NP VP | 'text'"
    remedies = _REMEDIES

    def atom(self, token: Token) -> Expression:
        match token.kind:
            case "name":
                return Reference(token.text, token.offset)
            case "string":
                return literal(token.text[1:-1])
            case "probability":
                return EMPTY
        raise self.unexpected(token)
