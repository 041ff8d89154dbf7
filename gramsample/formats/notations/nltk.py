"""NLTK's arrow form: `S -> NP VP | 'a'`, as `CFG.fromstring` and `PCFG.fromstring` read it."""

import re
from dataclasses import dataclass, replace

from gramsample.errors import suggestion
from gramsample.formats.builder import Builder
from gramsample.formats.expressions import Choice, Expression, Reference, Sequence, literal, sequence
from gramsample.formats.notations.parser import Parser, Token, tokens_of
from gramsample.formats.pasted import without_prose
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
    source = without_prose(source, rf"(?P<name>{_NAME})\s*(?:->|→)", r"[#%].*", paragraphs=False)
    builder = Builder(source, options.limits)
    tokens = tokens_of(source, options.limits, **_TOKENS)
    stated: dict[str, list[float | None]] = {}
    for head, _, body in _NltkParser(builder, [token for token in tokens if token.kind != "start"]).rules():
        for option in body.options if isinstance(body, Choice) else [body]:
            items = option.items if isinstance(option, Sequence) else (option,)
            given = [item for item in items if isinstance(item, _Probability)]
            builder.add(head.text, sequence(item for item in items if item not in given))
            stated.setdefault(head.text, []).append(given[-1].value if given else None)
    builder.state_probabilities(stated)
    start = list(builder.rules)[:1]
    for token in tokens:
        if token.kind == "start":
            start = token.text.split()[-1:]
            if start[0] not in builder.rules:
                message = f"rule {start[0]!r} is not defined{suggestion(start[0], builder.rules)}"
                raise source.error(token.offset + len(token.text) - len(start[0]), message)
    return replace(builder.grammar(builder.start(options.start, start), options.token), separator=" ")


@dataclass(frozen=True)
class _Probability(Sequence):
    """It matches the empty text."""

    value: float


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
                if not re.fullmatch(r"\[(?:[0-9]+\.?|[0-9]*\.[0-9]+)\]", token.text):
                    raise self.builder.source.error(
                        token.offset, f"{token.text} is not a probability; write one such as [0.5]"
                    )
                return _Probability((), float(token.text[1:-1]))
        raise self.unexpected(token)
