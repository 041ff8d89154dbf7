"""The syntax of ANTLR 4, by recursive descent. Only brackets recurse, and `limits.nesting` bounds them."""

import re
from itertools import accumulate

from gramsample.formats.antlr import syntax
from gramsample.formats.antlr.cursor import LITERAL, NAME, NUMBER, SET, Cursor
from gramsample.formats.antlr.modes import DEFAULT_MODE
from gramsample.formats.antlr.syntax import Word
from gramsample.formats.source import Source, check_nesting
from gramsample.limits import Limits

_ENDS_ALTERNATIVE = ("|", ")", ";", "#", "->", "")
_LEXER_ONLY = "only lexer rules can hold a {}; move it to a rule whose name begins with a capital letter"


def parse(source: Source, limits: Limits) -> syntax.File:
    return _AntlrParser(source, limits).file()


def _deepest(source: Source) -> int:
    """The depth of its brackets, for the advice. Those in actions count too."""
    marks = re.findall(rf"{LITERAL.pattern}|{SET.pattern}|//.*|/\*[\s\S]*?\*/|([()])", source.text)
    return max(accumulate(1 if mark == "(" else -1 for mark in marks if mark), default=0)


_Alternative = tuple[tuple[syntax.Element, ...], bool]
"""Its items, and whether a predicate stands among them."""


def _block_of(alternatives: list[_Alternative]) -> syntax.Block:
    guarded = frozenset(index for index, (_, has_predicate) in enumerate(alternatives) if has_predicate)
    return syntax.Block(tuple(items for items, _ in alternatives), guarded)


class _AntlrParser(Cursor):
    def __init__(self, source: Source, limits: Limits) -> None:
        super().__init__(source)
        self._limits = limits
        self._lexical = False
        self._code: list[Word] = []
        self._guarded = False

    def file(self) -> syntax.File:
        kind = self.accept("lexer", "parser")
        self.expect("grammar", "(an ANTLR 4 file opens with 'grammar Name;')")
        file = syntax.File(kind.text if kind else "combined", self.read(NAME, "the grammar's name"))
        self.expect(";")
        while self._prequel(file):
            pass
        mode = DEFAULT_MODE
        while self.next:
            if self.next == "mode" and self.after_next() != ":":
                self.take()
                mode = self.read(NAME, "the mode's name").text
                file.modes.append(mode)
                self.expect(";")
            else:
                file.rules.append(self._rule(mode))
        return file

    def _opens(self, keyword: str) -> bool:
        if self.next != keyword or self.after_next() != "{":
            return False
        self.take()
        self.take()
        return True

    def _prequel(self, file: syntax.File) -> bool:
        if self._opens("options"):
            file.options.update(self._options())
        elif self._opens("tokens"):
            file.tokens += self._names()
        elif self._opens("channels"):
            self._names()
        elif self.accept("import"):
            file.imports.append(self._import())
            while self.accept(","):
                file.imports.append(self._import())
            self.expect(";")
        else:
            return self._named_action()
        return True

    def _import(self) -> Word:
        name = self.read(NAME, "a grammar's name")
        return self.read(NAME, "a grammar's name") if self.accept("=") else name

    def _names(self) -> list[str]:
        names = []
        while not self.accept("}"):
            names.append(self.read(NAME, "a name or '}'").text)
            if self.next != "}":
                self.expect(",", "or '}'")
        return names

    def _options(self) -> dict[str, Word]:
        options = {}
        while not self.accept("}"):
            name = self.read(NAME, "an option's name or '}'")
            self.expect("=")
            options[name.text] = self._value()
            self.expect(";")
        return options

    def _value(self) -> Word:
        if self.next == "{":
            return self.code("{")
        for pattern in (LITERAL, NUMBER):
            if self.sees(pattern):
                return self.read(pattern, "a value")
        name = self.read(NAME, "a value")
        while self.accept("."):
            name = self.read(NAME, "a name")
        return name

    def _named_action(self) -> bool:
        if not self.accept("@"):
            return False
        self.read(NAME, "an action's name")
        if self.accept("::"):
            self.read(NAME, "an action's name")
        self.code("{")
        return True

    def _rule_prequel(self) -> dict[str, Word]:
        options: dict[str, Word] = {}
        while True:
            if self._opens("options"):
                options.update(self._options())
            elif not self._named_action():
                return options

    def _rule(self, mode: str) -> syntax.Definition:
        fragment = False
        while self.next in ("fragment", "public", "private", "protected") and self.after_next() != ":":
            fragment |= self.take().text == "fragment"
        name = self.read(NAME, "a rule's name")
        self._lexical, self._code, self._guarded = syntax.names_token(name.text), [], False
        if not self._lexical:
            self._signature()
        options = self._rule_prequel()
        self.expect(":", f"after the rule's name {name.text!r}")
        alternatives, commands = [], []
        while True:
            alternatives.append(self._alternative(0))
            commands.append(self._commands())
            if not self.accept("|"):
                break
        self.expect(";", f"to end the rule {name.text!r}")
        self._handlers()
        body = _block_of(alternatives)
        code = tuple(self._code)
        return syntax.Definition(name, body, tuple(commands), mode, fragment, options, code, self._guarded)

    def _signature(self) -> None:
        if self.next == "[":
            self.code("[")
        if self.accept("returns"):
            self.code("[")
        if self.accept("throws"):
            self._value()
            while self.accept(","):
                self._value()
        if self.accept("locals"):
            self.code("[")

    def _handlers(self) -> None:
        while self.accept("catch"):
            self.code("[")
            self.code("{")
        if self.accept("finally"):
            self.code("{")

    def _commands(self) -> tuple[syntax.Command, ...]:
        """What ends an outermost alternative: commands in a lexer rule, a label in a parser rule."""
        if not self._lexical:
            if self.accept("#"):
                self.read(NAME, "a label")
            return ()
        commands: list[syntax.Command] = []
        while self.accept("," if commands else "->"):
            name, argument = self.read(NAME, "a lexer command"), None
            if self.accept("("):
                argument = self.read(NUMBER if self.sees(NUMBER) else NAME, "a name or a number")
                self.expect(")")
            commands.append(syntax.Command(name, argument))
        return tuple(commands)

    def _alternative(self, depth: int) -> _Alternative:
        self._element_options()
        items, guarded = [], False
        while self.next not in _ENDS_ALTERNATIVE:
            if self.next == "{":
                self._code.append(self.code("{"))
                guarded |= bool(self.accept("?"))
                self._guarded |= guarded
                self._element_options()
                continue
            if self.sees(NAME) and self.after_next() in ("=", "+="):
                self.take()
                self.take()
            item = self._block(depth + 1) if self.next == "(" else self._atom()
            if operator := self.accept("?", "*", "+"):
                item = syntax.Repeat(item, operator.text, greedy=not self.accept("?"))
            items.append(item)
        return tuple(items), guarded

    def _block(self, depth: int) -> syntax.Block:
        opening = self.take()
        if depth > self._limits.nesting:
            check_nesting(opening.source, opening.offset, self._limits, max(depth, _deepest(opening.source)))
        if self.next in ("@", ":") or (self.next == "options" and self.after_next() == "{"):
            self._rule_prequel()
            self.expect(":")
        alternatives = [self._alternative(depth)]
        while self.accept("|"):
            alternatives.append(self._alternative(depth))
        self.expect(")", "to close the bracket")
        return _block_of(alternatives)

    def _atom(self) -> syntax.Element:
        if self.accept("."):
            self._element_options()
            return syntax.Not(())
        if not self.accept("~"):
            return self._member()
        if not self.accept("("):
            return syntax.Not((self._member(),))
        members = [self._member()]
        while self.accept("|"):
            members.append(self._member())
        self.expect(")", "or '|' in a negated set")
        return syntax.Not(tuple(members))

    def _member(self) -> syntax.Reference | syntax.Literal | syntax.Range | syntax.Set:
        if self.next == "[":
            if not self._lexical:
                raise self.error(_LEXER_ONLY.format("character set"))
            if not self.sees(SET):
                raise self.error("this set is never closed; end it with ] on the same line")
            return syntax.Set(self.read(SET, "a set"))
        if self.sees(LITERAL):
            return self._literal()
        if self.sees(NAME) and self.after_next() == ":":
            raise self.error(f"expected ';' to end the rule before {self.next!r}")
        name = self.read(NAME, "a name, a literal or '('")
        if self.next == "[" and not self._lexical and not syntax.names_token(name.text):
            self.code("[")
        self._element_options()
        return syntax.Reference(name)

    def _literal(self) -> syntax.Literal | syntax.Range:
        low = self.take()
        if not self.accept(".."):
            self._element_options()
            return syntax.Literal(low)
        if not self._lexical:
            raise low.error(_LEXER_ONLY.format("range"))
        return syntax.Range(low, self.read(LITERAL, "a literal to end the range"))

    def _element_options(self) -> None:
        if not self.accept("<"):
            return
        while not self.accept(">"):
            self._value()
            if self.accept("="):
                self._value()
            if self.next != ">":
                self.expect(",", "or '>'")
