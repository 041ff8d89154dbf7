"""Finds a grammar's dictionary in Python source, and works out its value without running any of it."""

import ast
import operator
import re
import string
import warnings
from typing import Any

from gramsample.errors import SourceError, warn
from gramsample.formats.notations.alterations import altering_use
from gramsample.formats.source import Source
from gramsample.limits import Limits

_CONSTANTS = {
    f"string.{name}": getattr(string, name)
    for name in string.__all__
    if isinstance(getattr(string, name), str)
} | {"START_SYMBOL": "<start>"}


def python_dictionary(source: Source, limits: Limits) -> Any:
    """The last dictionary at the top level that has rules for keys. Raises SyntaxError as Python does."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            module = ast.parse(_unindented(source.text))
        except (ValueError, MemoryError, RecursionError) as error:
            raise SourceError(f"{source.name}: it is neither JSON nor a Python dictionary: {error}") from None
    found = [
        statement.value
        for statement in module.body
        if isinstance(statement, ast.Assign | ast.AnnAssign | ast.Expr)
        and isinstance(statement.value, ast.Dict)
    ]
    grammars = [node for node in found if any(_is_rule_name(key) for key in node.keys)] or found
    if not grammars:
        raise SourceError(f"{source.name}: it has no dictionary at its top level, such as GRAMMAR = {{...}}")
    if len(grammars) > 1:
        warn(f"{source.name}:{grammars[-1].lineno}: reading the last of its {len(grammars)} dictionaries")
    evaluator = _Literals(source, limits)
    evaluator.refuse_changes(module, grammars[-1])
    return evaluator.value(grammars[-1])


def _unindented(text: str) -> str:
    """Moves the first line's indentation behind its opening brace, so that all else keeps its place."""
    return re.sub(r"\A(\s*\n)?([ \t]++)([^\n{#]*+\{)", r"\1\3\2", text)


def _is_rule_name(key: ast.expr | None) -> bool:
    return isinstance(key, ast.Constant) and isinstance(key.value, str) and key.value.startswith("<")


class _Literals:
    def __init__(self, source: Source, limits: Limits) -> None:
        self._source = source
        self._limits = limits
        self._generated = 0

    def refuse_changes(self, module: ast.Module, grammar: ast.Dict) -> None:
        """A dictionary that other code may alter is perhaps not the grammar that its author meant."""
        if (use := altering_use(module, grammar)) is not None:
            raise self._refusal(use, "this code may alter the grammar")

    def value(self, node: ast.expr) -> Any:
        match node:
            case ast.Constant(value):
                return value
            case ast.List(items) | ast.Tuple(items):
                return [self.value(item) for item in items]
            case ast.Dict(keys, values) if all(keys):
                return {
                    self._text(key): self.value(value) for key, value in zip(keys, values, strict=True) if key
                }
            case ast.BinOp(left, ast.Add(), right):
                first, second = self.value(left), self.value(right)
                if isinstance(first, str | list) and type(first) is type(second):
                    return operator.add(first, second)
            case ast.Name() | ast.Attribute() if ast.unparse(node) in _CONSTANTS:
                return _CONSTANTS[ast.unparse(node)]
            case ast.Call(ast.Name("opts"), [], options):
                return {each.arg: self._option(each.value) for each in options}
            case ast.BinOp(
                ast.Constant(int(top) | float(top)), ast.Div(), ast.Constant(int(bottom) | float(bottom))
            ) if bottom:
                return top / bottom
            case ast.Call(ast.Name("srange" | "list"), [characters], []):
                return list(self._text(characters))
            case ast.Call(ast.Name("crange"), [ast.Constant(str(low)), ast.Constant(str(high))], []):
                if len(low) == len(high) == 1:
                    self._generated += max(0, ord(high) - ord(low) + 1)
                    self._limits.check("rules", self._generated, f"{self._source.name}:{node.lineno}: crange")
                    return [chr(code) for code in range(ord(low), ord(high) + 1)]
        raise self._refusal(node)

    def _option(self, node: ast.expr) -> Any:
        """One that needs Python to be run, as `pre` does, stands as its source."""
        try:
            return self.value(node)
        except SourceError:
            return ast.unparse(node)

    def _text(self, node: ast.expr) -> str:
        value = self.value(node)
        if not isinstance(value, str):
            raise self._source.error(self._offset(node), "a string is needed here")
        return value

    def _refusal(self, node: ast.expr, cause: str = "this value is computed by code") -> SourceError:
        remedy = "save the dictionary with json.dump, or pass it to gramsample.load"
        return self._source.error(
            self._offset(node), f"{cause}, and gramsample never runs the Python in a grammar file; {remedy}"
        )

    def _offset(self, node: ast.expr) -> int:
        *above, line = self._source.text.split("\n")[: node.lineno]
        return (
            sum(map(len, above)) + len(above) + len(line.encode()[: node.col_offset].decode(errors="ignore"))
        )
