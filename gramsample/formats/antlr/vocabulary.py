"""A grammar's lexer rules in their order of preference, what their commands do, and what literals name."""

from collections import defaultdict
from collections.abc import Collection

from gramsample.errors import listed, suggestion
from gramsample.formats.antlr import syntax
from gramsample.formats.antlr.machine import Action
from gramsample.formats.antlr.modes import DEFAULT_MODE
from gramsample.formats.antlr.syntax import Word

_COMMANDS = ("skip", "more", "popMode", "type", "channel", "mode", "pushMode")
_TAKE_ARGUMENT = _COMMANDS[3:]
_CAPITALISED = {command[0].upper() + command[1:]: command for command in _COMMANDS}
_VISIBLE_CHANNELS = ("DEFAULT_TOKEN_CHANNEL", "0")


class Vocabulary:
    def __init__(self, file: syntax.File) -> None:
        written = [rule for rule in file.rules if syntax.names_token(rule.name.text)]
        self._literals: dict[str, list[str]] = defaultdict(list)
        # A rule that ANTLR does not let its literal name is a last resort, where no token can be added.
        for rule in sorted(written, key=_has_two_arguments):
            literal = _sole_literal(rule)
            is_passed_over = _has_two_arguments(rule) and (
                file.kind == "combined" or literal in self._literals
            )
            if literal and not is_passed_over:
                self._literals[literal].append(rule.name.text)
        implicit = self._implicit_rules(file) if file.kind == "combined" else []
        self.rules = {rule.name.text: rule for rule in (*implicit, *written)}
        self.modes = list(dict.fromkeys([DEFAULT_MODE, *file.modes]))
        tokens = [name for name, rule in self.rules.items() if not rule.fragment]
        self.types = dict.fromkeys([*file.tokens, *tokens])
        self.actions = {
            name: [self._action(name, commands) for commands in rule.commands]
            for name, rule in self.rules.items()
        }
        self._case_blind = _case_option(file.options, False)

    def _implicit_rules(self, file: syntax.File) -> list[syntax.Definition]:
        """A literal in a parser rule that no lexer rule spells out is a token of its own, named by itself."""
        rules = []
        for rule in file.rules:
            for element in () if syntax.names_token(rule.name.text) else syntax.walk(rule.body):
                if isinstance(element, syntax.Literal) and element.word.text not in self._literals:
                    self._literals[element.word.text].append(element.word.text)
                    body = syntax.Block(((element,),))
                    rules.append(syntax.Definition(element.word, body, ((),), DEFAULT_MODE))
        return rules

    def case_blind(self, rule: syntax.Definition) -> bool:
        return _case_option(rule.options, self._case_blind)

    def type_of(self, literal: Word) -> str:
        names = self._literals.get(literal.text, [])
        # A rule that hands its text to another type has none of its own.
        names = [name for name in names if self.actions[name][0].type == name] or names
        if not names:
            raise literal.error(
                f"no lexer rule consists of the literal {literal.text} alone, so it names no token; "
                "add such a rule to the lexer grammar, or write a token's name here"
            )
        if len(names) > 1:
            raise literal.error(
                f"the literal {literal.text} could be {names[0]} or {names[1]}, as both lexer rules "
                "match it; write one of those names here"
            )
        return self.actions[names[0]][0].type

    def _action(self, rule: str, commands: tuple[syntax.Command, ...]) -> Action:
        action = Action("token", rule, None, ())
        for name, argument in commands:
            # ANTLR finds a command's template by its capitalised name, so it takes `Channel` too.
            name = name._replace(text=_CAPITALISED.get(name.text, name.text))
            _known(name, _COMMANDS, "lexer command")
            if (name.text in _TAKE_ARGUMENT) != bool(argument):
                amount, usage = ("no", name.text) if argument else ("an", f"{name.text}(NAME)")
                raise name.error(f"the lexer command {name.text!r} takes {amount} argument; write {usage}")
            if argument is None and name.text == "popMode":
                action = action._replace(moves=(*action.moves, (name.text, "")))
            elif argument is None:
                action = action._replace(command=name.text)
            elif name.text == "type":
                action = action._replace(command="token", type=_known(argument, self.types, "token"))
            elif name.text == "channel":
                action = action._replace(hidden=argument.text not in _VISIBLE_CHANNELS)
            else:
                action = action._replace(moves=(*action.moves, (name.text, self._mode(argument))))
        return action

    def _mode(self, word: Word) -> str:
        numbered = {str(number): mode for number, mode in enumerate(self.modes)}
        return numbered.get(word.text) or _known(word, self.modes, "mode")


def _known(word: Word, names: Collection[str], kind: str) -> str:
    if word.text not in names:
        remedy = suggestion(word.text, names) or f"; choose from {listed(list(names))}"
        raise word.error(f"there is no {kind} {word.text!r}{remedy}")
    return word.text


def _case_option(options: dict[str, Word], default: bool) -> bool:
    value = options.get("caseInsensitive")
    if value and value.text not in ("true", "false"):
        raise value.error(f"the option caseInsensitive must be true or false, not {value.text}")
    return value.text == "true" if value else default


def _has_two_arguments(rule: syntax.Definition) -> bool:
    return sum(command.argument is not None for command in rule.commands[0]) > 1


def _sole_literal(rule: syntax.Definition) -> str | None:
    """The literal that stands for this rule in parser rules. ANTLR knows only the shapes below."""
    match rule.body.alternatives:
        case ((syntax.Literal(word),),) if not rule.fragment and not rule.options:
            commands = rule.commands[0]
            if not rule.code:
                return word.text if len(commands) <= 2 else None
            if len(rule.code) == 1 and rule.code[0].offset > word.offset and not commands:
                return word.text
    return None
