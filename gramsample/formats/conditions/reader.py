"""From the text of a condition to its formula. It has Python's syntax, and is never run."""

import ast
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from gramsample.automata.patterns.automaton import is_regular
from gramsample.automata.patterns.syntax import Pattern
from gramsample.conditions import model
from gramsample.conditions.model import Bounds, Condition, Formula, Item, Names
from gramsample.errors import OptionError, Verbatim, located, suggestion, worded
from gramsample.formats.conditions.cutting import Cutter, NoTokenError
from gramsample.formats.conditions.names import Namespace
from gramsample.formats.notations.regex import dialect_of
from gramsample.text.model import Grammar

_SIGNS = {ast.Lt: "<", ast.LtE: "<=", ast.Eq: "==", ast.NotEq: "!=", ast.GtE: ">=", ast.Gt: ">"}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}
_FORMS = {
    "contains": ('contains("a = 1")', 1, 1),
    "fits": ('fits("SELECT", ..., "FROM t")', 1, None),
    "matches": ('matches(r"[a-z]+") or matches(r"[a-z]+", NAME)', 1, 2),
    "inside": ("inside(NAME, A, B)", 2, None),
    "outside": ("outside(NAME, A, B)", 2, None),
    "count": ("count(NAME) >= 2", 1, 1),
    "depth": ("depth(NAME) <= 3", 1, 1),
    "len": ("len(NAME) <= 63", 1, 1),
    "int": ("1 <= int(NAME) <= 65535 or int(NAME, 16) < 256", 1, 2),
}
"""An example of each function, and its least and most arguments."""
_NUMERIC = ("count", "depth", "len", "int")
_HOOKS = "anything else needs a hook, which loses the guarantee"
_MOST_DIGITS = 1000  # Of a bound. The automaton of an `int` has a few states for each.


def with_conditions(grammar: Grammar, texts: Sequence[str]) -> Grammar:
    """For the grammar's unit. They take the place of any that it has."""
    names, cutter = Namespace(grammar), Cutter(grammar)
    where = tuple(
        dict.fromkeys(each for text in texts for each in _Reader(text, grammar, names, cutter).conditions())
    )
    unpooled = grammar.unpooled and replace(grammar.unpooled, where=where)
    return replace(grammar, where=where, unpooled=unpooled)


class _Reader:
    def __init__(self, text: str, grammar: Grammar, names: Namespace, cutter: Cutter) -> None:
        self._text, self._grammar, self._namespace, self._cutter = text.strip(), grammar, names, cutter
        # In brackets, a condition may run over several lines.
        self._source = f"({self._text}\n)" if "\n" in self._text else self._text

    def conditions(self) -> Iterator[Condition]:
        pending = [self._parsed()]
        while pending:
            if isinstance(node := pending.pop(), ast.BoolOp) and isinstance(node.op, ast.And):
                pending += node.values[::-1]
            else:
                yield Condition(self._shown(node), self._formula(node, 1))

    def _parsed(self) -> ast.expr:
        if not self._text:
            raise OptionError(f"--where is empty; give a condition such as {_FORMS['count'][0]}")
        try:
            return ast.parse(self._source, mode="eval").body
        except SyntaxError as error:
            line, column = error.lineno or 1, error.offset or len(self._source) + 1
            offset = sum(map(len, self._lines[: line - 1])) + column - 1
            remedy = "; to compare, write ==" if self._source[offset : offset + 1] == "=" else ""
            raise self._error(offset, f"this is not Python's syntax: {error.msg}{remedy}") from None
        except (ValueError, RecursionError, MemoryError):
            raise self._error(0, "this is nested too deeply, or has a character that is not text") from None

    @cached_property
    def _lines(self) -> list[str]:
        return [
            line.decode(errors="replace") for line in self._source.encode(errors="replace").splitlines(True)
        ]

    def _shown(self, node: ast.expr) -> str:
        text = ast.get_source_segment(self._source, node) or ""
        return ast.unparse(node) if "\n" in text else text

    def _error(self, place: ast.expr | ast.keyword | int, message: str) -> OptionError:
        if not isinstance(place, int):
            *before, own = self._lines[: place.lineno]
            place = sum(map(len, before)) + len(own.encode()[: place.col_offset].decode())
        offset = min(max(place - (self._source != self._text), 0), len(self._text))
        return OptionError(Verbatim(located("<where>", self._text, offset, worded(message))))

    def _formula(self, node: ast.expr, depth: int) -> Formula:
        self._grammar.limits.check("nesting", depth, "a condition")
        match node:
            case ast.BoolOp(op, values):
                parts = tuple(self._formula(each, depth + 1) for each in values)
                return model.And(parts) if isinstance(op, ast.And) else model.Or(parts)
            case ast.UnaryOp(ast.Not(), operand):
                return model.Not(self._formula(operand, depth + 1))
            case ast.Compare():
                return self._comparison(node)
        function, arguments = self._call(node)
        if function in _NUMERIC:
            raise self._error(node, f"{function} is a number; compare it, as in {_FORMS[function][0]}")
        if function in ("inside", "outside"):
            names, *above = map(self._names, arguments)
            return model.Ancestry(names, frozenset().union(*above), function == "inside")
        if function == "matches":
            return self._matches(node, arguments)
        return self._fits(
            [None, *arguments, None] if function == "contains" else arguments, function == "fits"
        )

    def _call(self, node: ast.expr) -> tuple[str, list[ast.expr]]:
        if not isinstance(node, ast.Call) or not isinstance(node.func, ast.Name):
            raise self._error(
                node, f"this is no condition; they are made of {', '.join(_FORMS)}, and {_HOOKS}"
            )
        if (function := node.func.id) not in _FORMS:
            remedy = suggestion(function, _FORMS) or f"; there are {', '.join(_FORMS)}, and {_HOOKS}"
            raise self._error(node, f"there is no condition {function!r}{remedy}")
        example, least, most = _FORMS[function]
        if node.keywords or not least <= len(node.args) <= (most or len(node.args)):
            raise self._error(
                node.keywords[0] if node.keywords else node,
                f"{function} has the wrong arguments; write it as in {example}",
            )
        return function, node.args

    def _comparison(self, node: ast.Compare) -> Formula:
        sides, tests = [node.left, *node.comparators], dict[str, list[tuple[str, int]]]()
        subjects = {}
        for op, left, right in zip(node.ops, sides, sides[1:], strict=False):
            if (sign := _SIGNS.get(type(op))) is None:
                raise self._error(right, f"a comparison takes one of {' '.join(_SIGNS.values())}; {_HOOKS}")
            if _constant(left) is not None:
                left, right, sign = right, left, _MIRRORED.get(sign, sign)
            subjects[key := ast.dump(left)] = left
            tests.setdefault(key, []).append((sign, self._number(right)))
        parts = tuple(self._compared(subjects[key], tuple(each)) for key, each in tests.items())
        return parts[0] if len(parts) == 1 else model.And(parts)

    def _number(self, node: ast.expr) -> int:
        if (number := _constant(node)) is None:
            raise self._error(node, f"a condition compares only with whole numbers in digits; {_HOOKS}")
        if abs(number) >= 10**_MOST_DIGITS:
            raise self._error(node, f"this number has over {_MOST_DIGITS:,} digits; use a smaller one")
        return number

    def _compared(self, node: ast.expr, tests: tuple[tuple[str, int], ...]) -> Formula:
        call, modulus = node, None
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mod):
            call, modulus = node.left, self._number(node.right)
            if modulus < 1:
                raise self._error(node.right, "a modulus must be 1 or more")
        function, arguments = self._call(call)
        if function not in _NUMERIC:
            raise self._error(call, f"{function} is true or false, and no number; leave out the comparison")
        if modulus and function != "count":
            raise self._error(node, f"only a count can be taken modulo a number; {_HOOKS}")
        bounds = Bounds(tests, modulus)
        if function in ("count", "depth"):
            return (model.Count if function == "count" else model.Depth)(self._names(arguments[0]), bounds)
        if function == "len":
            return model.Every(self._spelled(arguments[0]), model.Length(bounds))
        if not 2 <= (base := self._number(arguments[1]) if arguments[1:] else 10) <= 36:
            raise self._error(arguments[1], "a base must be from 2 to 36")
        return model.Every(self._spelled(arguments[0]), model.Number(bounds, base))

    def _matches(self, node: ast.expr, arguments: list[ast.expr]) -> Formula:
        regex, limits = self._string(arguments[0]), self._grammar.limits
        dialect = dialect_of(
            regex,
            limits,
            lambda: "<where>",
            lambda offset, cause: self._error(arguments[0], f"bad regular expression: {cause}"),
        )
        if not is_regular(pattern := Pattern(regex, dialect=dialect), limits):
            raise self._error(
                arguments[0], f"no automaton can follow a back-reference, a condition or recursion; {_HOOKS}"
            )
        if arguments[1:]:
            return model.Every(self._spelled(arguments[1]), pattern)
        if self._grammar.unit == "token":
            raise self._error(
                node,
                "a pattern for the whole text needs sizes in characters, and these are in tokens; use "
                "contains or fits, name a terminal after the pattern, or use --unit char",
            )
        return model.Matches(pattern)

    def _fits(self, parts: Sequence[ast.expr | None], has_gaps: bool) -> Formula:
        items, gaps, place = list[Item](), 0, 0
        for part in parts:
            if part is None or (has_gaps and isinstance(part, ast.Constant) and part.value is ...):
                gaps |= 1 << place
                continue
            text = self._string(part)
            self._grammar.limits.check("states", len(text), "the text of a condition")
            if self._grammar.unit == "char":
                own = [Item(char, 1 << at, 2 << at) for at, char in enumerate(text)]
            else:
                try:
                    own = self._cutter.items(text)
                except NoTokenError as error:
                    raise self._error(part, str(error)) from None
            items += (item._replace(before=item.before << place, after=item.after << place) for item in own)
            place += len(text) if own else 0
        return model.Fits(tuple(items), gaps, place)

    def _string(self, node: ast.expr) -> str:
        value = node.value if isinstance(node, ast.Constant) else None
        if (text := value if isinstance(value, str) else self._grammar.coding.taken_in(value)) is None:
            raise self._error(node, 'a text in quotes is needed here, as in "a = 1"')
        return text

    def _names(self, node: ast.expr, check: Callable[[Names], None] | None = None) -> Names:
        if isinstance(node, ast.Name):
            key, is_quoted = node.id, False
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            key, is_quoted = node.value, True
        else:
            raise self._error(
                node, f'a rule or a terminal is needed here; quote its name, as in "{self._shown(node)}"'
            )
        try:
            names = self._namespace.find(key, is_quoted)
            if check:
                check(names)
        except OptionError as error:
            raise self._error(node, str(error)) from None
        return names

    def _spelled(self, node: ast.expr) -> Names:
        return self._names(node, self._namespace.check_spelled)


def _constant(node: ast.expr) -> int | None:
    match node:
        case ast.Constant(int(value)) if not isinstance(value, bool):
            return value
        case ast.UnaryOp(ast.USub() | ast.UAdd() as op, ast.Constant(int(value))) if not isinstance(
            value, bool
        ):
            return -value if isinstance(op, ast.USub) else value
    return None
