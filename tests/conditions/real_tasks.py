"""Three conditions together on real grammars, each with a check that reads a tree as a user would."""

from collections.abc import Callable
from typing import NamedTuple


class Task(NamedTuple):
    file: str
    reading: dict
    where: str
    holds: Callable


def paths(tree):
    """Each node, with the names from the root down to it."""
    pending = [(tree, (tree.name,))]
    while pending:
        node, path = pending.pop()
        yield node, path
        pending += [(child, (*path, child.name)) for child in node.children[::-1]]


def depth(tree, name):
    return max(path.count(name) for _, path in paths(tree))


def inside(tree, name, *above):
    return all({*above} & {*path[:-1]} for node, path in paths(tree) if node.name == name)


def contains(tree, *texts):
    tokens = [node.text for node, _ in paths(tree) if not node.children and not node.ignored and node.text]
    return any(tokens[at : at + len(texts)] == [*texts] for at in range(len(tokens)))


def count(tree, name):
    return len(tree.find_all(name))


TASKS = [
    Task(
        "lark/python3.lark",
        {"start": "file_input", "indent": True},
        'count(funcdef) >= 2 and inside(break_stmt, for_stmt, while_stmt) and contains("return x")',
        lambda tree: (
            count(tree, "funcdef") >= 2
            and inside(tree, "break_stmt", "for_stmt", "while_stmt")
            and contains(tree, "return", "x")
        ),
    ),
    Task(
        "antlr/CParser.g4",
        {"start": "compilationUnit"},
        'count(selectionStatement) >= 2 and depth(statement) <= 3 and contains("return 0;")',
        lambda tree: (
            count(tree, "selectionStatement") >= 2
            and depth(tree, "statement") <= 3
            and contains(tree, "return", "0", ";")
        ),
    ),
    Task(
        "antlr/SQLiteParser.g4",
        {"start": "select_stmt"},
        'count(join_clause) >= 2 and depth(expr) <= 4 and contains("WHERE a = 1")',
        lambda tree: (
            count(tree, "join_clause") >= 2
            and depth(tree, "expr") <= 4
            and contains(tree, "WHERE", "a", "=", "1")
        ),
    ),
    Task(
        "antlr/LuaParser.g4",
        {"start": "start_"},
        'count(funcbody) >= 2 and depth(exp) <= 4 and contains("local x = 1")',
        lambda tree: (
            count(tree, "funcbody") >= 2
            and depth(tree, "exp") <= 4
            and contains(tree, "local", "x", "=", "1")
        ),
    ),
]
