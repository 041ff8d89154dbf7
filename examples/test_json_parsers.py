"""A differential test: a JSON parser built with Lark must agree with `json.loads`.

    pytest examples/test_json_parsers.py

The strategy takes the Lark parser itself, so there is no second grammar to keep in step.
"""

import json
import re
from pathlib import Path

import lark
from hypothesis import given

from gramsample.strategies import from_cfg

GRAMMAR = Path(__file__).with_name("json.lark")
PARSER = lark.Lark.open(str(GRAMMAR), parser="lalr", keep_all_tokens=True, maybe_placeholders=False)
CONSTANTS = {"true": True, "false": False, "null": None}
ESCAPES = {"b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t"}


def unescaped(match):
    return chr(int(match[1], 16)) if match[1] else ESCAPES.get(match[2], match[2])


def value_of(node):
    if isinstance(node, lark.Tree):
        inside = node.children[1:-1:2]
        if node.data == "object":
            return {value_of(pair.children[0]): value_of(pair.children[2]) for pair in inside}
        return [value_of(item) for item in inside]
    if node.type == "STRING":
        text = re.sub(r"\\(?:u(....)|(.))", unescaped, node[1:-1])
        # Two escapes may be the halves of one character.
        return text.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
    if node.type == "NUMBER":
        return int(node) if node.lstrip("-").isdigit() else float(node)
    return CONSTANTS[node]


@given(from_cfg(PARSER, max_size=100))
def test_lark_and_the_json_module_read_the_same_value(text):
    # By repr, since True == 1 == 1.0.
    assert repr(value_of(PARSER.parse(text))) == repr(json.loads(text))
