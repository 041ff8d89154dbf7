import pickle
import re
from concurrent.futures import ThreadPoolExecutor

import lark
import pytest
from lark.indenter import Indenter, PythonIndenter

from gramsample import GramsampleWarning, count, load, loads
from gramsample.errors import LimitError, OptionError, SourceError
from tests.corpus import each_entry
from tests.readers.oracle import language, matching

pytestmark = pytest.mark.filterwarnings("error::gramsample.GramsampleWarning")

BLOCKS = r"""
start: line+
line: "x" LINE | "(" "x" ")" LINE | "if" LINE _INDENT line+ _DEDENT
LINE: /(\n[ ]*)+/
%declare _INDENT _DEDENT
"""


def priorities(grammar):
    return {terminal.name: terminal.priority for terminal in grammar.frontend.own_parser.terminals}


def restored(grammar):
    return pickle.loads(pickle.dumps(grammar))


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        ('start: list{"a", ","}\nlist{item, comma}: item (comma item)*', "a(,a)*"),
        ('start: x\nx: "a"\n%extend x: "b"', "a|b"),
        ('start: X\nX: "a"\n%override X: "b"', "b"),
        ('%import common.LCASE_LETTER -> L\nstart: L~2..3 [","]', "[ab]{2,3},?"),
        ('?start: "a"i -> alias\n  | /b+/', "[aA]|b+"),
        ("start: /\\p{Lu}/ /[[:lower:]]/", "A[ab]"),
    ],
)
def test_larks_notation_has_its_meaning(text, pattern):
    assert language(loads(text), "abA,", 4) == matching(pattern, "abA,", 4)


@each_entry("lark")
def test_a_real_grammar_has_the_rules_and_terminals_that_lark_gives_it(entry):
    grammar = load(entry["file"], start=entry["start"])
    with entry["file"].open(encoding="utf-8") as file:
        own = lark.Lark(file, start=entry["start"], lexer="basic", regex=True)
    rules = {(rule.origin.name, *(symbol.name for symbol in rule.expansion)) for rule in own.rules}
    heads = {production.head for production in grammar.productions}
    assert {(rule.head, *rule.body) for rule in grammar.productions} == {
        rule for rule in rules if rule[0] in heads
    }
    assert priorities(grammar) == {terminal.name: terminal.priority for terminal in own.terminals}


def test_productions_remember_the_rule_and_terminals_their_spelling():
    grammar = loads('start: pair{N}+ "+" /x+/\npair{x}: x~60\nN.2: "n"\nother: N\n%declare D\n%ignore " "')
    assert {production.rule for production in grammar.productions} == {"start", "pair"}
    assert {terminal.label for terminal in grammar.terminals.values()} == {"N", '"+"', "/x+/", '" "'}
    assert (grammar.unused, priorities(grammar)["N"]) == (("other",), 2)


def test_a_declared_terminal_has_no_pattern_and_takes_a_token():
    grammar = loads('start: NAME "+"\n%declare NAME', token={"NAME": "x", '"+"': "+"})
    assert grammar.terminals["NAME"].pattern is None
    assert grammar.tokens == {"NAME": ("x",), "PLUS": ("+",)}


def test_imports_are_found_beside_the_file_and_decoded_like_it(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "main.lark").write_text("%import .parts.pair.pair\n%import beside (B)\nstart: pair B")
    (tmp_path / "beside.lark").write_text('B: "b"', encoding="utf-8-sig")
    (tmp_path / "parts/pair.lark").write_text("%import .letter.E\r\npair: E E", encoding="utf-16")
    (tmp_path / "parts/letter.lark").write_text('E: "é"', encoding="utf-16-be")
    assert language(load(tmp_path / "main.lark"), "éb", 3) == {"ééb"}


@pytest.mark.parametrize(
    ("imported", "message"),
    [
        ('\npart: ("a"', r"part.lark:2:11: .*still open"),
        (
            "part: mising\nmissing: /a/",
            r"part.lark:1:7: rule 'mising' is not defined; did you mean 'missing'",
        ),
        ("part: X\nX: /(/", r"part.lark:2:5: bad regular expression"),
        ('parts: "a"', r"main.lark:1:15: rule 'part' is not defined; did you mean 'parts'"),
        ("%import .main.start\npart: start", r"part.lark:1:9: main.lark ends up importing itself"),
    ],
)
def test_a_fault_in_an_import_is_placed_in_the_right_file(tmp_path, imported, message):
    (tmp_path / "main.lark").write_text("%import .part.part\nstart: part")
    (tmp_path / "part.lark").write_text(imported)
    with pytest.raises(SourceError, match=message):
        load(tmp_path / "main.lark")


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        (
            'start: "term" term // term\nterms: "a"',
            "1:15",
            "rule 'term' is not defined; did you mean 'terms'",
        ),
        ("start: WS", "1:8", "add %import common.WS"),
        ("%import common.NUMBR\nstart: NUMBR", "1:16", "did you mean 'NUMBER'"),
        ("start: A\nA: B", "2:4", "terminal 'B' is not defined"),
        ('start: "a"\n%ignore SPACE', "2:9", "'SPACE' is not defined"),
        ("%import nowhere.X\nstart: X", "1:9", "no file"),
        ("%import common", "1:9", "name a grammar and a part"),
        ('start: ("a"\nb: "b"', "1:12", "still open"),
        ('start "a"', "1:7", "colon"),
        ("start: 'a'", "1:8", "double quotes"),
        ('start: "' + "\\" * 99, "1:8", "no closing"),
        ('start: /a\nb: "x" /c/', "1:8", "no closing /"),
        ("start: A\nA: /x/ | /[b-a]/", "2:12", "bad character range"),
        ('start: "z".."a"', "1:8", "range"),
        ('start: "\\x4"', "1:8", "bad escape"),
        ('start: ""', "1:8", "cannot be empty"),
        ('start: A\nA: "a"*', "2:1", "empty text"),
        ('start: "a"\nstart: "b"', "2:1", "already defined"),
        ('start: ["a"] b\nb: [start] [start]', "2:1", "same alternative twice"),
        ('start: A\nA: A "x"', "2:1", "contains itself"),
        ('start: A\nA: b\nb: "x"', "2:4", "inside terminals"),
        ("%declare B\nA: B\nstart: A", "2:4", "declared"),
        ('start: "a"\n%ignore " "\n%ignore " "*', "3:1", "this %ignore can match the empty text"),
        ('start: "a" (-> start)', "1:13", "outside any brackets"),
        ("%declare a\nstart: a", "1:10", "upper case"),
        ("start: t\nt{x}: x", "1:8", "needs its arguments"),
        ('start: t{"a", "b"}\nt{x}: x', "1:8", "number of template arguments"),
        ('start: t{"a"}\nt{x}: x{x}', "2:3", "not a template"),
        ('start: "a"~3..1', "1:11", "at least 3 but at most 1"),
        ('%extend a: "x"', "1:9", "wasn't defined"),
        ('start: A\nA: "x" -> y', "2:8", "aliasing"),
    ],
)
def test_a_fault_is_told_with_its_place_and_a_caret(text, place, cause):
    with pytest.raises(SourceError, match=rf"^<string>:{place}: .*{cause}.*\n.*\n +\^$"):
        loads(text, format="lark")


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ('start: "a"~1000000000', "repeat"),
        ('start: A\nA: "a"~1..1000000000', "repeat"),
        ("start: /a{1000000000}/", "repeat"),
        ("start: " + "(" * 1000 + '"a"' + ")" * 1000, "nesting"),
        ("start: /" + "(" * 1000 + "a" + ")" * 1000 + "/", "nesting"),
        ('start: t{"a"}\nt{x}: x | t{t{x}}', "nesting"),
        ('start: t{"a"}\nt{x}: x | t{p{x, x}}\np{a, b}: a b', "rules"),
        ('start: t{"a"}\nt{x}: x | t{p{x}} | t{q{x}}\np{a}: a\nq{a}: a', "rules"),
        ("start: A0\n" + "".join(f"A{i}: A{i + 1} A{i + 1}\n" for i in range(40)) + 'A40: "a"', "rules"),
    ],
    ids=lambda value: value[:24],
)
def test_what_would_blow_up_is_refused_by_the_name_of_its_limit(text, limit):
    with pytest.raises(LimitError, match=f"limit={{'{limit}': "):
        loads(text)


def test_imports_that_multiply_are_refused(tmp_path):
    for level in range(30):
        for side in "ab":
            imports = f"%import .a{level + 1}.start -> x\n%import .b{level + 1}.start -> y\n" * (level < 29)
            (tmp_path / f"{side}{level}.lark").write_text(imports + 'start: "a"')
    with pytest.raises(LimitError, match="with its imports"):
        load(tmp_path / "a0.lark")


@pytest.mark.parametrize(
    ("body", "pattern"),
    [
        (" ".join(['"a"?', '["b"]', '(x "a")*', '("a" | x | )'] * 10), "[abc]*"),
        ('("a" | x "b"?)~0..40', "(a|cb?)*"),
        ('((((("a"?)~40)~40)~40)~40)~40 x', "a*c"),
    ],
)
@pytest.mark.parametrize("frame", ['start: BODY\nx: "c"', 'start: t{"c"}\nt{x}: BODY'])
def test_a_rule_of_many_optional_parts_is_read_without_writing_them_out(frame, body, pattern):
    grammar = loads(frame.replace("BODY", body))
    assert len(grammar.productions) < 500
    assert {production.rule for production in grammar.productions} <= {"start", "t", "x"}
    assert language(grammar, "abc", 2) == matching(pattern, "abc", 2)


def test_the_parser_of_such_a_rule_is_built_too():
    grammar = loads("start: " + " ".join(f'"{index};"?' for index in range(40)), parser="lalr")
    assert grammar.frontend.own_parser.rejection("3;17;39;") is None
    assert grammar.frontend.own_parser.rejection("17;3;")


@pytest.mark.parametrize(
    ("options", "parser", "lexer"),
    [
        ({}, "earley", "dynamic"),
        ({"parser": "lalr"}, "lalr", "contextual"),
        ({"lexer": "contextual"}, "lalr", "contextual"),
        ({"lexer": "basic"}, "earley", "basic"),
        ({"parser": "cyk"}, "cyk", "basic"),
        ({"indent": True}, "lalr", "contextual"),
        ({"indent": True, "parser": "earley"}, "earley", "basic"),
    ],
)
def test_the_parser_and_lexer_complete_each_other(options, parser, lexer):
    frontend = loads(BLOCKS, **options).frontend
    own = frontend.own_parser
    assert (own.algorithm, own.lexer, own.stated) == (parser, lexer, bool(options))
    assert frontend.own_parser.rejection("x\n") is None
    assert frontend.own_parser.rejection("xx")


@pytest.mark.parametrize(
    "options", [{"parser": "lalr", "lexer": "dynamic"}, {"indent": True, "lexer": "dynamic"}]
)
def test_a_lexer_that_cannot_work_is_refused(options):
    with pytest.raises(OptionError, match="does not work with"):
        loads(BLOCKS, **options)


@pytest.mark.parametrize("newline", ["_NEWLINE", "_NL", "LINE"])
def test_indent_finds_the_newline_terminal_by_any_name(newline):
    frontend = loads(BLOCKS.replace("LINE", newline), indent=True).frontend
    assert frontend.indentation.newline == newline
    assert frontend.own_parser.rejection("if\n  (\nx)\nx\n") is None
    assert "DedentError" in frontend.own_parser.rejection("if\n  x\n x\n")


def test_indent_says_what_is_missing():
    with pytest.raises(OptionError, match="define _NEWLINE"):
        loads("start: _INDENT\n%declare _INDENT", indent=True)
    with pytest.warns(GramsampleWarning, match="no effect"):
        loads('start: "a"', indent=True)


def test_the_parser_is_built_on_first_use_and_once():
    frontend = loads('start: a | b\na: "x"\nb: "x"', parser="lalr").frontend
    with pytest.raises(SourceError, match=r"Reduce/Reduce.*parser='earley'"):
        frontend.own_parser.build()
    frontend = loads('start: "x"').frontend
    assert frontend.own_parser.build() is frontend.own_parser.build()


def test_rejection_is_safe_across_threads():
    rejection = loads(BLOCKS, indent=True).frontend.own_parser.rejection
    texts = [
        "".join(f"{' ' * level}if\n" for level in range(depth)) + " " * depth + "x\n" for depth in range(60)
    ]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(rejection, texts * 3)) == [None] * 180


def test_a_terminal_may_be_the_start_and_is_then_bare():
    text = 'start: "b"\nA: /a+/\n%ignore " "'
    for grammar in loads(text, start="A"), load(lark.Lark(text), start="A"):
        assert (language(grammar, "ab ", 2), grammar.ignored) == ({"a", "aa"}, ())
        assert grammar.frontend.own_parser.rejection("aa") is None


def test_a_parser_with_several_starts_has_the_words_of_each():
    grammar = load(lark.Lark('a: "a"\nb: "b"\nc: "c"', start=["a", "b"], parser="lalr"))
    assert language(grammar, "abc", 1) == {"a", "b"}
    assert [grammar.frontend.own_parser.rejection(text) is None for text in "abc"] == [True, True, False]
    assert language(restored(grammar).reread(start="c"), "abc", 1) == {"c"}


def test_a_parser_gives_its_settings_also_from_larks_cache(tmp_path):
    options = {
        "parser": "lalr",
        "lexer": "basic",
        "regex": True,
        "g_regex_flags": re.I,
        "postlex": PythonIndenter(),
    }
    text = BLOCKS.replace("LINE", "_NEWLINE") + 'other: "y"'
    parsers = [lark.Lark(text, cache=str(tmp_path / "cache"), **options) for _ in range(2)]
    assert not hasattr(parsers[1], "grammar")
    for grammar in map(load, parsers):
        frontend, pattern = grammar.frontend, grammar.terminals["IF"].pattern
        assert (frontend.own_parser.algorithm, frontend.own_parser.lexer, frontend.indentation.newline) == (
            "lalr",
            "basic",
            "_NEWLINE",
        )
        assert (pattern.flags, pattern.dialect, pattern.literal) == (re.I, "regex", None)
        assert frontend.own_parser.rejection("IF\n X\n") is None
        assert language(grammar.reread(start="other"), "yY", 1) == {"y", "Y"}


def test_edited_terminals_are_kept():
    def edit(terminal):
        terminal.pattern.value = terminal.pattern.value.replace("a", "b")

    grammar = restored(load(lark.Lark('start: A\nother: A A\nA: "a"', edit_terminals=edit)))
    assert language(grammar, "ab", 2) == {"b"}
    assert language(grammar.reread(start="other"), "ab", 2) == {"bb"}


def test_the_transformer_is_never_run_or_pickled():
    class Failing(lark.Transformer):
        def start(self, children):
            raise AssertionError

        A = start

    grammar = load(lark.Lark('start: A\nA: "a"', parser="lalr", transformer=Failing()))
    assert grammar.frontend.own_parser.rejection("a") is None
    assert restored(grammar).frontend.own_parser.rejection("a") is None


def test_lexer_callbacks_take_part_in_rejection_and_are_missed_after_pickling():
    callbacks = {"A": lambda token: token.update(type="B") if len(token) > 1 else token}
    grammar = load(lark.Lark('start: A | B B\nA: /a+/\nB: "b"', parser="lalr", lexer_callbacks=callbacks))
    assert grammar.frontend.own_parser.rejection("a") is None
    assert grammar.frontend.own_parser.rejection("aa")
    with pytest.raises(OptionError, match="lexer callbacks cannot be pickled"):
        restored(grammar).frontend.own_parser.rejection("a")


def test_a_local_indenter_survives_pickling():
    class Blocks(Indenter):
        NL_type, INDENT_type, DEDENT_type, tab_len = "LINE", "_INDENT", "_DEDENT", 4
        OPEN_PAREN_types = CLOSE_PAREN_types = ()

    frontend = restored(load(lark.Lark(BLOCKS, parser="lalr", postlex=Blocks()))).frontend
    assert frontend.indentation.tab_width == 4
    assert frontend.own_parser.rejection("if\n x\n") is None


@pytest.mark.parametrize("regex", [False, True])
def test_a_parser_of_bytes_has_ascii_classes(regex):
    grammar = load(lark.Lark(r"start: /\d/", use_bytes=True, regex=regex), unit="char")
    assert int(count(grammar, size=1)) == 10
