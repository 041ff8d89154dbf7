"""The words in a target's own source, by line. A parser compares its input with them."""

import ast
import re
import tokenize
import warnings
from collections import defaultdict
from collections.abc import Iterator

from gramsample.mutation.spellings import Phrase

_WORD = re.compile(r"[^\W\d]\w*")
_LONGEST = 40  # Characters. A longer string is a message or a docstring.


class Constants:
    """There are none if the file cannot be read."""

    def __init__(self, file: str) -> None:
        self.by_line: dict[int, list[Phrase]] = {}
        """Those of the statement that begins there, and those of the tables in this file that it names."""
        self.tests: set[int] = set()
        """The lines that test for words of their own, and so are of no use once they have gone both ways."""
        try:
            with tokenize.open(file) as source, warnings.catch_warnings(action="ignore"):
                statements = [
                    each for each in ast.walk(ast.parse(source.read())) if isinstance(each, ast.stmt)
                ]
        except (OSError, SyntaxError, ValueError, RecursionError):
            return
        tables: dict[str, list[Phrase]] = defaultdict(list)
        for each in statements:
            if isinstance(each, ast.Assign | ast.AnnAssign) and each.value:
                for target in each.targets if isinstance(each, ast.Assign) else [each.target]:
                    if (name := _name(target)).isupper() or not target.col_offset:
                        tables[name] += _phrases([*_own_nodes(each.value)])
        for each in statements:
            if isinstance(each, ast.Raise | ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
                continue
            nodes = list(_own_nodes(each))
            named = [phrase for name in map(_name, nodes) for phrase in tables.get(name, ())]
            own = [phrase for phrase in _phrases(nodes) if phrase[0] not in tables]
            is_test = isinstance(each, ast.If | ast.While | ast.Match) or any(
                isinstance(node, ast.Compare | ast.BoolOp | ast.IfExp) for node in nodes
            )
            if phrases := [*(own if is_test else (phrase for phrase in own if phrase[0].isupper())), *named]:
                self.by_line[each.lineno] = list(dict.fromkeys(phrases))
                if (
                    isinstance(each, ast.If | ast.While)
                    and len(phrases) == 1
                    and each.test.end_lineno == each.lineno
                ):
                    self.tests.add(each.lineno)


def _own_nodes(root: ast.AST) -> Iterator[ast.AST]:
    """Without the statements inside it, messages, and the bodies of functions."""
    pending = [root]
    while pending:
        yield (node := pending.pop())
        children = ast.iter_child_nodes(node)
        pending += (each for each in children if not isinstance(each, ast.stmt | ast.JoinedStr | ast.Lambda))


def _phrases(nodes: list[ast.AST]) -> Iterator[Phrase]:
    """The arguments of one call are taken to follow one another, as in `match("GROUP", "BY")`."""
    done: set[ast.AST] = set()
    for node in nodes:
        group = node.args if isinstance(node, ast.Call) else [] if node in done else [node]
        if texts := [*filter(None, map(_text, group))]:
            done.update(group)
            words = tuple(word for text in texts for word in _WORD.findall(text))
            yield words if len(words) > 1 and (len(texts) > 1 or " " in texts[0]) else (texts[0],)


def _name(node: ast.AST) -> str:
    return node.id if isinstance(node, ast.Name) else node.attr if isinstance(node, ast.Attribute) else ""


def _text(node: ast.AST) -> str:
    """A string, or a member in capitals such as `Token.WHERE`, which is mostly named after its keyword."""
    if isinstance(node, ast.Attribute):
        return node.attr if node.attr.isupper() and _name(node.value)[:1].isupper() else ""
    value = node.value if isinstance(node, ast.Constant) else None
    value = value.decode("latin-1") if isinstance(value, bytes) else value
    return value if isinstance(value, str) and len(value) <= _LONGEST else ""
