"""Joins an ANTLR grammar's parser rules to the tokens of its lexer."""

from gramsample.errors import suggestion, warn
from gramsample.formats import expressions
from gramsample.formats.antlr import syntax
from gramsample.formats.antlr.files import gather
from gramsample.formats.antlr.frontend import UNSEEN, AntlrFrontend
from gramsample.formats.antlr.lexicon import Lexicon
from gramsample.formats.antlr.sequences import EOF, restricted
from gramsample.formats.antlr.vocabulary import Vocabulary
from gramsample.formats.builder import Builder
from gramsample.formats.rules import check_start_finishes
from gramsample.formats.source import Options, Source
from gramsample.text.model import Grammar, Terminal

_COUNTS = {"?": (0, 1), "*": (0, None), "+": (1, None)}


def read(source: Source, options: Options) -> Grammar:
    parser, lexer = gather(source, options)
    vocabulary = Vocabulary(lexer)
    lexicon = Lexicon(vocabulary, options.limits, source.name)
    rules = _ParserRules(source, options, vocabulary, lexicon)
    rules.add_file(parser)
    start = rules.choose_start(options.start)
    productions = rules.productions(start)
    used = {name for production in productions for name in production.body}
    # Tokens that no rule uses stay, since they still compete in the lexer.
    terminals = {name: each for name, each in rules.terminals.items() if name in used or each.pattern}
    ignorable, hidden, ignored = lexicon.ignored(), lexicon.patterns(hidden=True), []
    unseen = frozenset(name for name, each in terminals.items() if name in hidden and not each.pattern)
    for name in sorted(unseen & options.token.keys()):
        warn(f"{source.name}: samples with the --token text for {name} do not parse: {UNSEEN}")
    for label, pattern in (hidden | ignorable).items():
        name = f"{label} (ignored)" if label in terminals else label
        terminals[name] = Terminal(name, pattern, label)
        if label in ignorable:
            ignored.append(name)
    lexer_rules = lexicon.lexer_rules()
    grammar = Grammar(
        source.name,
        productions,
        terminals,
        start,
        "token",
        ignored=tuple(ignored),
        frontend=AntlrFrontend(lexer_rules, productions, unseen),
        unused=rules.unused(start),
        limits=options.limits,
    )
    check_start_finishes(grammar)
    _warn_of_code(parser, lexer)
    effects = {name: [route.effect for route in routes] for name, routes in lexer_rules.routes.items()}
    return restricted(grammar, effects, vocabulary.modes)


class _ParserRules(Builder):
    supplies_missing = False

    def __init__(self, source: Source, options: Options, vocabulary: Vocabulary, lexicon: Lexicon) -> None:
        super().__init__(source, options.limits)
        self._vocabulary = vocabulary
        self._visible = lexicon.patterns(hidden=False)
        for name in (*vocabulary.types, EOF):
            self._declare(name)

    def _declare(self, name: str) -> None:
        self.terminals[name] = Terminal(name, self._visible.get(name), name)

    def add_file(self, parser: syntax.File) -> None:
        for name in filter(syntax.names_token, parser.tokens):
            self._declare(name)
        for rule in parser.rules:
            if not syntax.names_token(rule.name.text):
                self.add(rule.name.text, self._expression(rule.body))

    def choose_start(self, given: str | None) -> str:
        """A token may be the start too. Without parser rules, the words are all sequences of tokens."""
        if given in self._visible:
            self.add(start := f"<{given}>", expressions.Reference(str(given)))
            return start
        if not self.rules and self._visible and given is None:
            warn(
                f"{self.source.name} has no parser rules, so any sequence of its tokens is allowed; "
                "give the parser grammar instead, or choose one token with --start"
            )
            self.add("tokens", expressions.Repeat(self._expression(syntax.Not(())), 0, None))
        return self.start(given, end=EOF)

    def _expression(self, element: syntax.Element) -> expressions.Expression:
        match element:
            case syntax.Block(alternatives):
                return expressions.choice(
                    [expressions.sequence([*map(self._expression, items)]) for items in alternatives]
                )
            case syntax.Repeat(item, operator):
                return expressions.Repeat(self._expression(item), *_COUNTS[operator])
            case syntax.Not(members):
                excluded = {self._token(member) for member in members}
                return expressions.choice(
                    expressions.Reference(name) for name in self._visible if name not in excluded
                )
            case syntax.Reference(word) if not syntax.names_token(word.text):
                return expressions.Reference(word.text, word.offset, word.source)
            case _:
                return expressions.Reference(self._token(element))

    def _token(self, element: syntax.Reference | syntax.Literal | syntax.Range | syntax.Set) -> str:
        assert isinstance(element, syntax.Reference | syntax.Literal), "only lexer rules hold ranges and sets"
        word = element.word
        if isinstance(element, syntax.Literal):
            return self._vocabulary.type_of(word)
        if not syntax.names_token(word.text):
            raise word.error(
                f"'~' takes only tokens, and {word.text!r} is a parser rule; list the tokens to exclude"
            )
        if word.text not in self.terminals:
            # ANTLR too takes an unknown name for a token that the lexer never gives.
            if word.text in self._vocabulary.rules:
                remedy = "; it is a fragment, so remove 'fragment' to make it a token"
            else:
                remedy = suggestion(word.text, self._vocabulary.types) or "; add a lexer rule for it"
            warn(f"{word.place}: no lexer rule gives the token {word.text!r}{remedy}")
            self._declare(word.text)
        return word.text


def _warn_of_code(parser: syntax.File, lexer: syntax.File) -> None:
    files = [parser] if parser is lexer else [parser, lexer]
    code = [word for file in files for rule in file.rules for word in rule.code]
    code += [file.options["superClass"] for file in files if "superClass" in file.options]
    if code:
        warn(
            f"{code[0].place}: actions, predicates and superclasses are ignored (this is one of them), "
            "because gramsample does not run a grammar's code; the generated parser may reject some samples"
        )
