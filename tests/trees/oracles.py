"""Lark's trees with all tokens kept and nothing inlined, and ours in the same shape."""

import logging
from unittest.mock import patch

import lark

import gramsample


def shape(tree):
    """A rule is (name, children), and a terminal (name, text). Ignored text is left out."""
    if not tree.children and '"text": ' in tree.to_json():
        return tree.name, tree.text
    return tree.name, [shape(child) for child in tree.children if not child.ignored]


def lark_shape(parser, text):
    """From the reductions of an LALR parser. Lark names the helpers for repeats with two underscores."""

    def reduction(rule):
        name = str(rule.options.template_source or rule.origin.name)

        def node(parts):
            children = []
            for part in parts:
                if isinstance(part, lark.Token):
                    children.append((part.type, "" if part.type in ("_INDENT", "_DEDENT") else part.value))
                else:
                    children += part[1] if part[0].startswith("__") else [part]
            return str(rule.origin.name) if rule.origin.name.startswith("__") else name, children

        return node

    run = parser.parse_interactive(text)
    run.parser_state.parse_conf.callbacks = {rule: reduction(rule) for rule in parser.rules}
    return run.resume_parse()


def without_conflicts(source, **options):
    """Lark's LALR parser; None if it reports a conflict, or cannot be built."""
    with patch.object(lark.logger, "handle") as handle:
        lark.logger.setLevel(logging.DEBUG)
        try:
            parser = lark.Lark(source, parser="lalr", **options)
        except lark.LarkError:
            return None
        finally:
            lark.logger.setLevel(logging.CRITICAL)
    return None if any("conflict" in call.args[0].getMessage() for call in handle.call_args_list) else parser


def leaves(tree):
    return [leaf for child in tree.children for leaf in leaves(child)] if tree.children else [tree]


def parsed(grammar, text):
    """The tree, whose leaves are checked to hold the whole text; None if there is none."""
    try:
        tree = gramsample.parse(grammar, text)
    except gramsample.ParseError:
        return None
    assert tree.text == text == "".join(leaf.text for leaf in leaves(tree))
    return tree
