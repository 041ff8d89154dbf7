"""Whether Python source may alter a dictionary after it is written down. Only known ways to read it pass."""

import ast

_READERS = {
    *("print", "pprint", "len", "repr", "str", "bool", "isinstance", "dump", "dumps", "deepcopy"),
    # The Fuzzing Book's, and ours.
    *("is_valid_grammar", "is_valid_probabilistic_grammar", "syntax_diagram", "simple_grammar_fuzzer"),
    *("extend_grammar", "convert_ebnf_grammar", "trim_grammar", "def_used_nonterminals", "load", "from_cfg"),
}
"""Functions that neither alter an argument nor give back a part of it that can be altered."""
_KEY_READERS = {"sorted", "list", "set", "tuple", "iter", "enumerate"}
_READING_METHODS = {"keys", "index", "count"}


def altering_use(module: ast.Module, dictionary: ast.Dict) -> ast.expr | None:
    """The first use of a name for it that may alter it, or put something else in its place."""
    parents = {child: node for node in ast.walk(module) for child in ast.iter_child_nodes(node)}
    match statement := parents[dictionary]:
        case ast.Assign(targets):
            own = targets
        case ast.AnnAssign(target):
            own = [target]
        case _:
            return None
    names = {ast.unparse(target) for target in own}
    # What stands before the dictionary ran before it, but a function there may be called later.
    earlier = module.body[: module.body.index(statement)]
    ran = {node for each in earlier if not any(map(_is_function, ast.walk(each))) for node in ast.walk(each)}
    uses = [
        node
        for node in parents
        if isinstance(node, ast.Name | ast.Attribute | ast.Subscript)
        if node not in own
        and node not in ran
        and ast.unparse(node) in names
        and not _only_reads(node, parents)
    ]
    return min(uses, key=lambda node: (node.lineno, node.col_offset), default=None)


def _is_function(node: ast.AST) -> bool:
    return isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda)


def _only_reads(node: ast.expr, parents: dict[ast.AST, ast.AST], is_whole: bool = True) -> bool:
    """For the dictionary itself, or for a part of it."""
    if not isinstance(getattr(node, "ctx", None), ast.Load):
        return False
    parent = parents[node]
    match parents[parent] if isinstance(parent, ast.keyword) else parent:
        case ast.Subscript(value) as part if value is node:
            return _only_reads(part, parents, is_whole=False)
        case ast.Call(ast.Name(name) | ast.Attribute(_, name)):
            return (
                name in _READERS or name.endswith(("Fuzzer", "Parser")) or (is_whole and name in _KEY_READERS)
            )
        case ast.Attribute(_, name):
            return name in _READING_METHODS
        case ast.For() | ast.comprehension():
            return is_whole
        case ast.Expr() | ast.Compare() | ast.Assert() | ast.FormattedValue() | ast.If():
            return True
    return False
