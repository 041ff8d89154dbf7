import copy
import io
import json
import pickle

import lark
import pytest
from lark.indenter import Indenter

import gramsample
from gramsample import GramsampleError, ParseError, parse
from tests.corpus import CASES, EXAMPLES
from tests.readers.samples import LISTS, format_of
from tests.trees.oracles import leaves, parsed, shape

pytestmark = pytest.mark.filterwarnings("ignore::gramsample.GramsampleWarning")

JSON = gramsample.load(EXAMPLES / "json.lark")
BLOCKS = r"""
start: line+
line: NAME ["(" NAME* ")"] _NEWLINE [_INDENT line+ _DEDENT]
NAME: /[a-z]+/
_NEWLINE: /(\n[ \t]*)+/
SPACE: " "
%ignore SPACE
%declare _INDENT _DEDENT
"""
PARSERS = pytest.mark.parametrize("parser", ["earley", "lalr"])


def error_of(grammar, text):
    with pytest.raises(ParseError) as caught:
        parse(grammar, text)
    return caught.value


@PARSERS
def test_ignored_text_stands_under_the_lowest_node_that_has_tokens_on_both_sides(parser):
    source = (
        'start: pair ("," pair)*\npair: key "=" key\nkey: /[a-z]/\nC: /#.*/\nS: /\\s/\n%ignore C\n%ignore S'
    )
    tree = parse(gramsample.loads(source, parser=parser), " a =b, #x\nc=d\n")
    assert [(child.name, child.text, child.ignored) for child in tree.children] == [
        ("S", " ", True),
        ("pair", "a =b", False),
        ("COMMA", ",", False),
        ("S", " ", True),
        ("C", "#x", True),
        ("S", "\n", True),
        ("pair", "c=d", False),
        ("S", "\n", True),
    ]
    assert [child.text for child in tree.children[1].children] == ["a", " ", "=", "b"]


@PARSERS
def test_indentation_stays_in_the_newline_and_a_newline_in_brackets_is_ignored(parser):
    text = "a(\n b )\n  c \n    d\ne\n"
    tree = parsed(gramsample.loads(BLOCKS, indent=True, parser=parser), text)
    assert [node.text for node in tree.find_all("line")] == [text[:-2], "c \n    d\n", "d\n", "e\n"]
    assert next((leaf.name, leaf.text) for leaf in leaves(tree) if leaf.ignored) == ("_NEWLINE", "\n ")
    assert [leaf.text for name in ("_INDENT", "_DEDENT") for leaf in tree.find_all(name)] == [""] * 4


@pytest.mark.parametrize("unit", ["token", "char"])
@pytest.mark.parametrize("kind", LISTS)
def test_every_format_gives_trees_in_the_users_names_in_both_units(kind, unit):
    grammar = gramsample.loads(LISTS[kind], format=format_of(kind), unit=unit)
    texts = gramsample.Sampler(grammar, max_size=12, seed=1).sample(30)
    trees = gramsample.Sampler(grammar, max_size=12, seed=1).trees(30)
    assert trees == [parsed(grammar, text) for text in texts]
    nodes = list(trees)
    for node in nodes:
        nodes += node.children
        assert not node.children or kind == "regex" or node.name in LISTS[kind]
    assert not any(parsed(grammar, text) for text in ("", "(x", "(x,)", "y", "( x ,"))


def test_words_of_a_sentence_need_their_separator():
    grammar = gramsample.loads("S -> 'birds' 'sing'", unit="token")
    assert [leaf.text for leaf in parse(grammar, "birds sing").children] == ["birds", " ", "sing"]
    assert not any(
        parsed(grammar, text) for text in ("birdssing", "birds  sing", "birds sing ", " birds sing")
    )


def test_antlr_follows_modes_and_channels_and_reads_the_whole_text(tmp_path):
    lexer = (
        "O: '<' -> pushMode(M); T: [a-z]+; C: '#' -> channel(HIDDEN); mode M; E: '>' -> popMode; N: [a-z];"
    )
    (tmp_path / "L.g4").write_text(f"lexer grammar L; {lexer}")
    (tmp_path / "P.g4").write_text(
        "parser grammar P; options { tokenVocab = L; } s: (T | t)+ EOF?; t: O N* E;"
    )
    grammar = gramsample.load(tmp_path / "P.g4")
    tree = parsed(grammar, "ab#<ab>#")
    assert shape(tree) == ("s", [("T", "ab"), ("t", [("O", "<"), ("N", "a"), ("N", "b"), ("E", ">")])])
    assert [child.name for child in tree.children] == ["T", "C", "t", "C"]
    assert error_of(grammar, "ab<").column == 4


@PARSERS
def test_the_users_callbacks_and_postlexers_decide_the_tokens(parser):
    class Ending:
        always_accept = ()

        def process(self, tokens):
            yield from (token for token in tokens if token != "drop")
            yield lark.Token("STOP", ";")

    source = 'start: (A | B) B STOP\nA: /[a-z]+/\nB: "!"\n%declare STOP\n%ignore " "'
    callbacks = {"A": lambda token: token.update(type="B") if token == "bang" else token}
    own = lark.Lark(source, parser=parser, lexer="basic", postlex=Ending(), lexer_callbacks=callbacks)
    grammar = gramsample.load(own)
    assert shape(parsed(grammar, "a drop bang ")) == ("start", [("A", "a"), ("B", "bang"), ("STOP", "")])
    assert error_of(grammar, "a b").column == 3


def test_a_subclass_of_the_indenter_is_run():
    class Loose(Indenter):
        NL_type, INDENT_type, DEDENT_type, tab_len = "_NEWLINE", "_INDENT", "_DEDENT", 8
        OPEN_PAREN_types = CLOSE_PAREN_types = ()

        def handle_NL(self, token):
            yield token

    assert parsed(gramsample.load(lark.Lark(BLOCKS, parser="lalr", postlex=Loose())), "a\n  b\n c\n")


@PARSERS
def test_a_declared_terminal_is_read_as_its_fixed_text(parser):
    source = 'start: "a" HERE "a"\n%declare HERE\n%ignore " "'
    tree = parsed(gramsample.loads(source, parser=parser, token={"HERE": "<<"}), "a << a")
    assert [child.name for child in tree.children if not child.ignored] == ["A", "HERE", "A"]


@PARSERS
def test_several_starts_and_a_terminal_as_the_start_leave_no_helper(parser):
    own = lark.Lark('one: "a"\ntwo: N\nN: /[0-9]+/\n%ignore " "', parser=parser, start=["one", "two"])
    assert shape(parsed(gramsample.load(own), " 12 ")) == ("two", [("N", "12")])
    assert shape(parsed(gramsample.load(own, start="N"), "12")) == ("N", "12")


def test_a_keyword_is_read_as_one_even_where_a_name_would_do():
    grammar = gramsample.loads('start: NAME NAME | "if" NAME\nNAME: /[a-z]+/\n%ignore " "')
    assert parse(grammar, "if x").children[0].name == "IF"
    assert parsed(grammar, "x if")


def test_an_ambiguous_text_gets_the_same_tree_from_each_load():
    trees = {parse(gramsample.load(CASES / "arithmetic.lark"), "x+x*x+x") for _ in range(3)}
    assert len(trees) == 1


def test_find_all_is_in_text_order_with_outer_nodes_first():
    tree = parse(JSON, '{"a": {"b": 1}, "c": []}')
    assert [pair.text for pair in tree.find_all("pair")] == ['"a": {"b": 1}', '"b": 1', '"c": []']
    assert tree.find_all("start") == [tree] and tree.find_all("missing") == []


def test_replace_gives_a_new_tree_or_refuses():
    tree = parse(JSON, " [1, 1, [2]] ")
    second, inner = tree.find_all("NUMBER")[1], tree.find_all("array")[1]
    assert tree.replace(second, "[]") == parse(JSON, " [1, [], [2]] ")
    assert tree.replace(second, inner).text == " [1, [2], [2]] "
    assert tree.replace(tree, "0").text == "0"
    assert tree.text == " [1, 1, [2]] "
    with pytest.raises(ParseError, match=":1:6: unexpected ':'"):
        tree.replace(second, ":")
    for receiver, node, new, message in [
        (tree, parse(JSON, "1"), "2", "not a node of this tree"),
        (inner, inner, "2", "on the root"),
        (tree, second, 2, "a str or a Tree"),
    ]:
        with pytest.raises(GramsampleError, match=message):
            receiver.replace(node, new)


@PARSERS
def test_each_empty_node_has_its_own_place(parser):
    tree = parse(gramsample.loads('start: e "," e\ne: f\nf: "x"?', parser=parser), ",")
    assert [tree.replace(node, "x").text for node in tree.find_all("f")] == ["x,", ",x"]


def test_a_tree_is_a_value():
    tree = parse(JSON, '[1, {"é": null}]')
    for again in pickle.loads(pickle.dumps(tree)), copy.copy(tree), parse(JSON, tree.text):
        assert again == tree and hash(again) == hash(tree) and again.pretty() == tree.pretty()
        assert again.replace(again.find_all("object")[0], "2").text == "[1, 2]"
    assert pickle.loads(pickle.dumps(tree.find_all("pair"))) == tree.find_all("pair")
    assert tree not in (parse(JSON, '[1,  {"é": null}]'), parse(JSON, '[2, {"é": null}]'), tree.text)
    assert parse(JSON, "[0, 0]").find_all("value")[2] == parse(JSON, "0").children[0]
    for name in "name", "children", "text", "parts":
        with pytest.raises(AttributeError):
            setattr(tree, name, None)


def test_a_tree_is_shown_as_an_outline_and_as_json():
    tree = parse(gramsample.loads('start: a b\na:\nb: X X\nX: "x"\nS: " "\n%ignore S'), "x x")
    assert tree.pretty() == "start\n  a\n  b\n    X 'x'\n    S ' ' (ignored)\n    X 'x'\n"
    x, space = {"name": "X", "text": "x"}, {"name": "S", "text": " "}
    children = [{"name": "a", "children": []}, {"name": "b", "children": [x, space, x]}]
    assert tree.to_json() == json.dumps({"name": "start", "children": children})
    assert repr(tree) == "<Tree start 'x x'>"


@pytest.mark.parametrize(
    ("source", "options", "text"),
    [
        (JSON.reread, {}, "[" * 10_000 + "]" * 10_000),
        (JSON.reread, {"parser": "lalr"}, "[" * 10_000 + "]" * 10_000),
        ('start: "a" start | "a"', {}, "a" * 10_000),
        ('start: "a" rest\nrest: start |', {"limit": {"memory": 10**7}}, "a" * 10_000),
        ('start: start "a" | "a"', {}, "a" * 10_000),
        ("grammar G; s: '(' s? ')' ;", {}, "(" * 10_000 + ")" * 10_000),
    ],
    ids=["earley", "lalr", "right", "right through a unit rule", "left", "antlr"],
)
def test_depth_needs_no_recursion(source, options, text):
    grammar = source(**options) if callable(source) else gramsample.loads(source, **options)
    tree = parse(grammar, text)
    assert pickle.loads(pickle.dumps(tree)) == tree
    assert tree.text == text and len(tree.find_all(tree.children[0].name)) >= 9_999
    assert 20_000 <= tree.pretty().count("\n") > len(tree.pretty()) / 300
    assert tree.to_json().count('"text"') == len(text)


def test_an_empty_derivation_of_exponential_size_is_not_written_out():
    doubling = "".join(f"e{level}: e{level + 1} e{level + 1}\n" for level in range(60))
    tree = parse(gramsample.loads(f'start: e0 "a"\n{doubling}e60:'), "a")
    assert pickle.loads(pickle.dumps(tree)).text == "a"


@pytest.mark.parametrize("options", [{}, {"parser": "lalr"}, {"lexer": "basic"}, {"unit": "char"}])
def test_an_error_has_the_place_a_caret_and_what_was_expected(options):
    grammar = JSON.reread(**options)
    error = pickle.loads(pickle.dumps(error_of(grammar, '[1,\n {"a" true}]')))
    assert (error.line, error.column, error.expected) == (2, 7, ('":"',))
    assert str(error) == '<text>:2:7: unexpected \'true\'; expected ":"\n     {"a" true}]\n          ^'
    assert str(error_of(grammar, "[1 ")).startswith(
        '<text>:1:4: unexpected end of text; expected one of ",", "]"'
    )
    assert error_of(grammar, "1 ?").expected == ("end of text",)


@PARSERS
@pytest.mark.parametrize(
    ("text", "place", "message"),
    [("a\n  b\n c\n", (3, 2), "unexpected indentation"), ("a\n  b", (2, 4), "unexpected end of text")],
)
def test_an_error_in_the_indentation_has_its_place(parser, text, place, message):
    error = error_of(gramsample.loads(BLOCKS, indent=True, parser=parser), text)
    assert (error.line, error.column) == place and message in str(error)


def test_an_error_in_a_regular_expression_is_at_the_character():
    grammar = gramsample.loads(r"[0-9]{3}-[0-9]*|", format="regex")
    assert [
        (each.column, each.expected) for each in (error_of(grammar, text) for text in ("12x", "123"))
    ] == [
        (3, ("[0-9]",)),
        (4, ("'-'",)),
    ]
    assert parsed(grammar, "") and parsed(grammar, "123-")
    twice = gramsample.loads(r"(a+)b\1", format="regex")
    assert parsed(twice, "aabaa") and not parsed(twice, "aaba")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_a_file_keeps_its_line_ends_and_loses_its_byte_order_mark(tmp_path, encoding):
    path = tmp_path / "data.json"
    path.write_bytes('["é"]\r\n'.encode(encoding))
    assert parse(JSON, path).text == parse(JSON, io.BytesIO(path.read_bytes())).text == '["é"]\r\n'


def test_a_grammar_that_allows_a_byte_order_mark_or_nul_keeps_them():
    grammar = gramsample.loads("\ufeff?(a\0)+", format="regex")
    for text in "\ufeffa\0", "a\0a\0":
        assert parse(grammar, io.BytesIO(text.encode())).text == text


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: parse(JSON, b"1"), "not bytes"),
        (lambda: parse(JSON, io.StringIO("1")), "mode 'rb'"),
        (lambda: parse("start: A", "1"), "gramsample.load"),
        (lambda: parse(gramsample.build_circuit(1), "1"), "this is a circuit"),
        (lambda: gramsample.Sampler(gramsample.build_circuit(1)).trees(1), "has no tree"),
        (lambda: gramsample.Sampler(JSON, invalid=True).trees(1), "a near miss has no tree"),
        (lambda: parse(JSON.reread(limit={"memory": 1000}), "[1, 2]"), "limit memory="),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(GramsampleError, match=message):
        call()


def test_trees_samples_and_writing_share_one_position(capsys, tmp_path):
    texts = gramsample.Sampler(JSON, size=5, seed=1).sample(9)
    sampler = gramsample.Sampler(JSON, size=5, seed=1)
    assert [next(sampler), next(sampler), next(sampler), next(sampler), sampler.trees(1)[0].text] == texts[:5]
    sampler.write(3, out_dir=tmp_path)
    assert {path.name: path.read_bytes().decode() for path in tmp_path.iterdir()} == {
        f"00000{number}.txt": texts[number] for number in (5, 6, 7)
    }
    sampler.write(1, output="jsonl")
    assert json.loads(capsys.readouterr().out) == {"text": texts[8], "size": 5}
