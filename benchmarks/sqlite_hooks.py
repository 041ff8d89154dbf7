"""Pools, weights and hooks that fit the statements of SQLite's ANTLR grammar to a small schema."""

from gramsample import Reject

SCHEMA = """
CREATE TABLE t (a INT, b INT, c TEXT); CREATE TABLE u (a INT, b INT, c TEXT);
CREATE INDEX i ON t (a); INSERT INTO t VALUES (1, 2, 'x'); INSERT INTO u VALUES (3, 4, 'y');
"""
POOLS = {
    **{name: ["t", "u"] for name in ("table_name", "foreign_table", "table_or_index_name")},
    **{name: ["a", "b", "c"] for name in ("column_name", "column_name_excluding_string")},
    "schema_name": "main",
    "collation_name": ["nocase", "binary", "rtrim"],
    "function_name": ["abs", "length", "lower", "typeof", "hex"],
    "table_function_name": "json_each",
    "pragma_name": ["cache_size", "foreign_keys", "table_info"],
    "name": ["int", "text", "real"],
    "any_name": ["p", "q", "r", "s", "v", "w"],
    "NUMERIC_LITERAL": ["0", "1", "2", "7", "1.5"],
    "BLOB_LITERAL": "x'ff'",
}
# These need files, an open transaction, a module, bound values or a later version of SQLite.
BANNED = """attach_stmt detach_stmt vacuum_stmt commit_stmt rollback_stmt release_stmt begin_stmt drop_stmt
create_virtual_table_stmt BIND_PARAMETER raise_function percentile_clause filter_clause over_clause
REGEXP_ MATCH_ JPTR JPTR2 ESCAPE_ INDEXED_ INSTEAD_ AUTOINCREMENT_ table_options alias"""
SELDOM = ["values_clause", "alter_table_stmt", "insert_stmt", "column_name_list", "EXPLAIN_", "schema_name"]
WEIGHTS = dict.fromkeys(BANNED.split(), 0) | dict.fromkeys(SELDOM, 0.1)
WITH_COLUMNS = {"select_core", "update_stmt", "delete_stmt", "create_index_stmt"}
WITHOUT = {"values_clause", "limit_clause", "order_clause", "frame_spec", "column_def", "table_or_subquery"}


def names(node):
    return [child.name for child in node.children]


def operand(node, context):
    """A bare column where a table is in scope, and otherwise a number."""
    if {"column_name", "column_name_excluding_string"} & set(names(node)):
        scope = next((name for name in reversed(context.path) if name in WITH_COLUMNS | WITHOUT), None)
        return context.random.choice("abc" if scope in WITH_COLUMNS else "123")


def select(node, context):
    if "result_column" in names(node) and "join_clause" not in names(node):
        last = max(at for at, name in enumerate(names(node)) if name == "result_column")
        return "".join(child.text + " from t" * (at == last) for at, child in enumerate(node.children))


def one_argument(node, context):  # Our functions take one, and few places take a row in brackets.
    if "COMMA" in names(node) or ("function_name" in names(node) and "expr" not in names(node)):
        raise Reject


def fresh(prefix, *parents):
    def rename(node, context):
        if context.path[-1] in parents or not parents:
            context.state["made"] = context.state.get("made", 0) + 1
            return f"{prefix}{context.state['made']}"

    return rename


def not_in(*parents):
    return lambda node, context: "" if context.path[-1] in parents else None


HOOKS = {
    "expr_base": operand,
    "select_core": select,
    "expr_recursive": one_argument,
    "table_name": fresh("n", "create_table_stmt", "cte_table_name"),
    "column_name": fresh("k", "column_def"),
    **{name: fresh("m") for name in ("index_name", "view_name", "trigger_name")},
    **dict.fromkeys(("order_clause", "limit_clause"), not_in("update_stmt", "delete_stmt")),
    "indexed_column": lambda node, context: context.random.choice("abc"),
    "result_column": lambda node, context: "*" if "DOT" in names(node) else None,
    "column_constraint": lambda node, context: "" if "AS_" in names(node) else None,
    "join_operator": lambda node, context: " natural join ",
    "join_constraint": lambda node, context: "",
}
