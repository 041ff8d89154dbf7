import contextlib
import pickle
import random
import re
import warnings

import pytest

import gramsample
from gramsample.errors import GramsampleError, GramsampleWarning, LimitError

pytestmark = pytest.mark.filterwarnings("ignore::gramsample.errors.GramsampleWarning")

ORNATE = r"""
/** Every construct that is read and set aside. */
grammar Ornate;
options { superClass = a.b.Base; k = 2; language = 'Java'; }
tokens { UNUSED, }
@header { import x; /* } */ char c = '}'; String s = "\"}"; // it's }
}
@parser::members { void f() { } }
public top[int[] xs, String s = "]"] returns [int v] throws A, b.B locals [int i]
    options { k = 1; } @init { i = 0; } @after { }
    : <assoc=right> first=item[1] rest+=(',' | ';')? {ok()}?<fail={"no"}> EOF # One
    | (options { greedy = true; } : ID<node=X> | ~(ID | ',' | ';' | TEXT))+? .*? {done();}  # Two
    ;
    catch [Error e] { } finally { }
item[int n] : ID | TEXT | ;
ID : LETTER (LETTER | '0'..'9')* ;
TEXT options { caseInsensitive = true; } : '"' ( '\\' . | ~["\\\u0000-\u{1F}] )*? '"' ;
NOTE : '/*' (NOTE | .)*? ('*/' | EOF) -> channel(HIDDEN) ;
SPACE : [ \t\r\n]+ -> skip ;
fragment LETTER : [a-z\p{Ogham}_-] ;
"""

MODAL = r"""
lexer grammar Modal;
channels { NOTES }
tokens { WORD }
OPEN : '<' -> pushMode(TAG) ;
QUOTE : '"' -> more, mode(STRING) ;
BARE : ~[<"]+ -> type(WORD) ;
mode TAG;
CLOSE : '>' -> popMode ;
NOTE : '#' -> channel(NOTES), pushMode(TAG) ;
mode STRING;
END : '"' -> mode(DEFAULT_MODE) ;
ANY : . -> more ;
"""


def read(text, **options):
    return gramsample.loads(text, format="antlr", **options)


def samples(grammar, size):
    return set(gramsample.Sampler(grammar, size=size, seed=1).sample(200))


def counts(grammar, sizes):
    return [int(gramsample.count(grammar, size=size, seed=1)) for size in sizes]


def warnings_of(function, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GramsampleWarning)
        function(*arguments, **options)
    return [str(warning.message) for warning in caught]


def write(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.g4").write_text(text, encoding="utf-8")


def test_labels_options_arguments_and_code_do_not_change_the_language():
    # The tokens are ID, TEXT, ',' and ';'. The first alternative adds TEXT, ',' and ';' to size 1.
    assert counts(read(ORNATE), range(4)) == [1, 4, 4 + 2, 16]


def test_one_warning_covers_all_actions_and_predicates():
    (warning,) = warnings_of(read, ORNATE, start="top")
    assert "actions, predicates and superclasses are ignored" in warning
    assert warnings_of(read, "grammar G; s: 'a';") == []


def test_wildcard_and_negation_in_parser_rules_range_over_the_tokens_that_the_parser_sees():
    grammar = read("grammar G; s: . | ~('a' | B) 'a'; B: 'b'; C: 'c'; fragment D: 'd'; E: 'e' EOF -> skip;")
    assert counts(grammar, [1, 2]) == [3, 1]


def test_nothing_follows_the_end_of_the_text():
    grammar = read("grammar G; s: line+ EOF; line: 'a' (';' | EOF);")
    assert [samples(grammar, size) for size in (1, 2, 3)] == [{"a"}, {"a;"}, {"a;a"}]


def test_left_recursion_with_precedence_keeps_its_language():
    grammar = read("grammar G; e: <assoc=right> e '^' e | '-' e | e '!' | 'x';")
    assert samples(grammar, 3) == {"x^x", "--x", "-x!", "x!!"}


def test_imports_are_searched_depth_first_and_the_first_rule_wins(tmp_path):
    write(
        tmp_path,
        Top="grammar Top; import One, alias=Two; s: r t K; K: 'k';",
        One="parser grammar One; import Three; s: 'never';",
        Two="grammar Two; import Top; r: '2'; t: 't'; K: 'never';",
        Three="parser grammar Three; r: '3';",
    )
    assert samples(gramsample.load(tmp_path / "Top.g4", start="s"), 3) == {"3tk"}


@pytest.mark.parametrize("given", ["Words", "Syntax"])
def test_either_file_of_a_pair_gives_the_grammar(tmp_path, given):
    write(
        tmp_path,
        Words="lexer grammar Words; A: 'a'; B: 'b';",
        Syntax="parser grammar Syntax; options { tokenVocab = Words; } s: 'b' A;",
    )
    assert samples(gramsample.load(tmp_path / f"{given}.g4"), 2) == {"ba"}


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig"])
def test_the_other_file_of_a_pair_may_be_saved_in_any_way(tmp_path, encoding):
    write(tmp_path, P="parser grammar P; options { tokenVocab = L; } s: 'é';")
    (tmp_path / "L.g4").write_bytes("lexer grammar L;\r\n\tÉ: 'é'; // note".encode(encoding))
    assert samples(gramsample.load(tmp_path / "P.g4"), 1) == {"é"}


def test_char_unit_counts_the_strings_that_non_greedy_tokens_allow():
    grammar = read("grammar G; s: A EOF; A: '<' .*? '>';", unit="char", alphabet="[<>a]")
    assert counts(grammar, range(2, 6)) == [1, 2, 4, 8]


def test_a_lexer_alone_gives_all_sequences_of_its_tokens_or_one_token():
    lexer = "lexer grammar L; A: 'a'; B: [bc];"
    assert counts(read(lexer), [3]) == [8]
    assert samples(read(lexer, start="B"), 1) == {"b", "c"}


def test_a_token_that_only_code_makes_is_left_out_unless_it_is_given_a_text():
    source = "grammar G; tokens { MARK } s: 'a' | MARK 'a' MARK;"
    assert counts(read(source), [1, 3]) == [1, 0]
    assert samples(read(source, token={"MARK": "^"}), 3) == {"^a^"}


def test_a_misspelt_token_gets_a_warning_with_a_suggestion():
    (warning,) = warnings_of(read, "grammar G;\ns: 'a' | NUMBR; NUMBER: [0-9];")
    assert "<string>:2:10" in warning and "did you mean 'NUMBER'" in warning


def test_a_rule_with_a_predicate_does_not_hide_a_later_one():
    grammar = read("grammar G; s: A B; A: {inside()}? '}'; B: '}';")
    assert samples(grammar, 2) == {"}}"}


def test_ignored_rules_with_code_are_not_used_to_part_tokens():
    grammar = read("grammar G; s: A A; A: 'a'+; C: '--' {eatLine();} -> skip; S: ' ' -> skip;")
    assert not any("-" in text for text in samples(grammar, 2))


def test_a_literal_does_not_name_a_rule_with_two_commands_that_take_arguments(tmp_path):
    lexer = "lexer grammar L; channels { SIDE } AT: '@' -> channel(SIDE), mode(M); {} mode M; "
    lexer += "OTHER: 'use' -> channel(SIDE), mode(DEFAULT_MODE);"
    write(tmp_path, L=lexer.replace("{}", "USE: 'use';"))
    write(tmp_path, P="parser grammar P; options { tokenVocab = L; } s: 'use' EOF;")
    assert gramsample.parse(gramsample.load(tmp_path / "P.g4"), "use").find_all("USE")


def test_a_lexer_command_may_be_capitalised():
    grammar = read("grammar G; s: 'a' 'b' EOF; C: '#' -> Channel(HIDDEN); S: ' ' -> Skip;")
    assert gramsample.parse(grammar, "a# b").text == "a# b"


@pytest.mark.parametrize("top", ["file: item+ EOF;", "file: item+ end; end: EOF;"])
def test_a_guessed_start_prefers_a_rule_that_leads_to_the_end_of_the_text(top):
    assert read(f"grammar G; leftover: item 'b' 'c' 'd' 'e'; {top} item: 'a';").start == "file"


def test_a_grammar_pickles_with_its_lexer():
    grammar = read(MODAL)
    assert samples(pickle.loads(pickle.dumps(grammar)), 3) == samples(grammar, 3)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("s: 'a' §t: 'b';", "expected ';' to end the rule before 't'"),
        ("s: §'a;", "literal is never closed"),
        ('s: §"a";', "single quotes"),
        ("s: ('a' §;", "expected ')'"),
        ("s: 'a'; §/* note", "comment is never closed"),
        ("s: §{ code ;", "'{' is never closed"),
        ("s: §[a-z];", "only lexer rules"),
        ("s: §'a'..'z';", "only lexer rules"),
        ("s: §itme; item: 'a';", "did you mean 'item'"),
        ("s: ~§s;", "takes only tokens"),
        ("s: 'a'; §s: 'b';", "already defined at <string>:2:1"),
        ("s: A; A: §[a-z;", "set is never closed"),
        ("s: A; A: [a§z-b];", "range is empty"),
        ("s: A; A: §[];", "set cannot be empty"),
        ("s: A; A: §'';", "literal cannot be empty"),
        (r"s: A; A: 'a§\x41';", r"\x is not an escape"),
        (r"s: A; A: '§\u{110000}';", "is not an escape"),
        (r"s: A; A: [§\p{Klingon}];", "not a Unicode property"),
        ("s: A; A: ~§'ab';", "must be one character"),
        ("s: A; A: §DIGT; fragment DIGIT: [0-9];", "did you mean 'DIGIT'"),
        ("s: A; A: §s;", "cannot use the parser rule"),
        ("s: A; §A: B A 'a' | 'a'; fragment B: 'b'?;", "left-recursive"),
        ("s: A; A: 'a' -> §skp;", "did you mean 'skip'"),
        ("s: A; A: 'a' -> pushMode(§M);", "there is no mode 'M'"),
        ("s: A; A: 'a' -> §type;", "takes an argument"),
        ("s: §'a'; A: 'a'; B: 'a';", "could be A or B"),
        ("import §Absent; s: 'a';", "there is no Absent.g4"),
    ],
)
def test_an_error_points_at_its_place(rules, message):
    column = rules.index("§")
    with pytest.raises(GramsampleError, match=re.escape(message)) as error:
        read("grammar G;\n" + rules.replace("§", ""), start="s")
    assert str(error.value).startswith(f"<string>:2:{column + 1}: ")
    assert str(error.value).endswith("\n    " + " " * column + "^")


def test_an_error_in_the_lexer_names_that_file(tmp_path):
    write(tmp_path, L="lexer grammar L;\nA: 'a'", P="parser grammar P; options { tokenVocab = L; } s: A;")
    with pytest.raises(GramsampleError, match=r"L\.g4:2:7: expected ';'"):
        gramsample.load(tmp_path / "P.g4")


def test_a_start_rule_that_needs_a_token_after_the_end_is_refused():
    with pytest.raises(GramsampleError, match="after EOF"):
        read("grammar G; s: 'a' EOF 'b';")


@pytest.mark.parametrize(
    ("rules", "limit"),
    [
        ("s: " + "(" * 5000 + "'a'" + ")" * 5000 + ";", "nesting"),
        ("s: A0; A40: 'a';" + "".join(f"A{n}: A{n + 1} A{n + 1};" for n in range(40)), "states"),
        ("s: A0; A900: 'a';" + "".join(f"A{n}: 'a' A{n + 1}?;" for n in range(900)), "nesting"),
    ],
    ids=["brackets", "doubling", "chain"],
)
def test_a_huge_grammar_is_refused_by_a_limit(rules, limit):
    with pytest.raises(LimitError, match=f"limit {limit}="):
        read(f"grammar G; {rules}")


def test_brackets_may_nest_up_to_the_limit():
    nested = "(" * 90 + "'a'" + ")+" * 90
    grammar = read(f"grammar G; s: {nested} A; A: 'b' {nested};")
    assert re.fullmatch(grammar.terminals["A"].pattern.regex, "baa")
    assert counts(grammar, [2]) == [1]


@pytest.mark.parametrize("source", [ORNATE, MODAL], ids=["combined", "lexer"])
def test_mutated_input_gives_a_grammar_or_an_error_of_ours(source):
    chance, outcomes = random.Random(1), set()
    pieces = re.findall(r"\w+|\s+|.", source)
    for _ in range(500):
        mutant = list(pieces)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(mutant))
            mutant[at : at + chance.randrange(3)] = chance.sample(pieces, chance.randrange(3))
        outcome = "refused"
        with contextlib.suppress(GramsampleError):
            read("".join(mutant))
            outcome = "read"
        outcomes.add(outcome)
    assert outcomes == {"read", "refused"}
