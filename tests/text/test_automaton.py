import random
import re

import pytest
import regex

from gramsample.automata import charset
from gramsample.automata.patterns.automaton import (
    MARK,
    candidates,
    compile_pattern,
    generate,
    in_context,
    is_loose,
)
from gramsample.automata.patterns.syntax import Pattern
from gramsample.errors import LimitError, SourceError
from gramsample.formats.loading import load
from gramsample.limits import Limits
from tests.corpus import each_entry
from tests.text.random_patterns import random_pattern, texts

SMALL = charset.of("ab\n")
TEXTS = texts("ab\n", 4)
EXPLODING = r"[ab]*a[ab]{40}"
HEREDOC = r"<<(?P<tag>[a-z]\w+)\n(?:.|\n)*?\n\s*(?P=tag)\n"
BALANCED = r"(?<all>\((?:[^()]|(?&all))*\))"


def arguments(source, dialect="re", extent="first", alphabet=charset.UNICODE):
    return Pattern(source, dialect=dialect, extent=extent), alphabet, Limits(), "T"


def accepts(dfa, *parts):
    """The parts are joined by marks."""
    codes = [code for part in parts for code in (MARK[0][0], *map(ord, part))][1:]
    states = [0] if dfa.edges else []
    for code in codes:
        states = [to for state in states for chars, to in dfa.edges[state] if charset.contains(chars, code)]
    return any(dfa.accepting[state] for state in states)


def consumes(compiled, text):
    match = compiled.match(text)
    return match is not None and match.end() == len(text)


def valid_patterns(module, seed, count):
    rng = random.Random(seed)
    while count:
        source = random_pattern(rng, 4)
        try:
            re.compile(source)
        except re.error:
            continue
        if module is re or not re.search(r"\(\?<.*(\(\?>|[*+?}]\+)", source):
            count -= 1
            yield source, module.compile(source)


@pytest.mark.parametrize("module", [re, regex])
def test_random_patterns_match_what_the_engine_matches(module):
    for source, compiled in valid_patterns(module, 0, 400):
        first = compile_pattern(*arguments(source, module.__name__, "first", SMALL))
        full = compile_pattern(*arguments(source, module.__name__, "any", SMALL))
        for text in TEXTS:
            assert accepts(first, text) == consumes(compiled, text), (source, text)
            assert accepts(full, text) == bool(compiled.fullmatch(text)), (source, text)


def test_candidates_hold_every_match_in_any_context():
    for source, compiled in valid_patterns(re, 1, 300):
        dfa = candidates(*arguments(source, alphabet=SMALL))
        matches = {match[0] for text in TEXTS for at in range(4) if (match := compiled.match(text, at))}
        assert all(accepts(dfa, text) for text in matches), source


def test_a_match_in_context_ends_where_the_engine_ends_it():
    followed = 0
    for source, compiled in valid_patterns(re, 2, 150):
        try:
            variants = in_context(*arguments(source, alphabet=SMALL))
        except SourceError:
            assert "(?<" in source
            continue
        followed += 1
        for before in ("", "a", "ab", "b\n"):
            code = ord(before[-1]) if before else MARK[0][0]
            (dfa,) = (dfa for chars, dfa in variants if any(low <= code <= high for low, high in chars))
            for text in texts("ab\n", 3):
                match = compiled.match(before + text, len(before))
                ends = [end for end in range(len(text) + 1) if accepts(dfa, text[:end], text[end:])]
                assert ends == ([len(match[0])] if match else []), (source, before, text)
    assert followed > 130


CLASSES = [r"\w", r"\D", r"\s", r"[^\W\d]", r"(?a:\w)", "(?i:k)", "(?i:[^s])", "(?i:[a-zß])", "(?ai:[i-s])"]
CLASSES += [r"(?i:[^\W])", "(?i:İ)", "(?i:ı)", "(?i:[Ā-ԯ])", "(?i:ǅ)", r"(?i:[\U00010400x])", "(?s:.)", "."]
PROPERTIES = [
    r"\p{XID_Start}",
    r"[^\p{L}\d]",
    r"(?i:\p{Lu})",
    r"(?i:\P{Ll})",
    r"(?i:[\p{Lt}0])",
    "[[:alpha:]]",
]
PROPERTIES += [r"(?V1)[\p{Greek}--\p{Ll}]", r"(?V1)(?-f)(?i)[[a-z]&&[^k]]", r"(?a)\p{L}", r"\h"]
PROBE = "".join(map(chr, [*range(0x3100), *range(0xA640, 0xAC00), *range(0x10400, 0x10500), 0x10FFFF]))


@pytest.mark.parametrize(
    ("module", "source"), [(re, each) for each in CLASSES] + [(regex, each) for each in CLASSES + PROPERTIES]
)
def test_classes_and_case_folding_follow_the_engine(module, source):
    ((chars, _),) = compile_pattern(*arguments(source, module.__name__)).edges[0]
    compiled = module.compile(source)
    assert charset.intersection(chars, charset.of(PROBE)) == charset.of(filter(compiled.match, PROBE))


def test_flags_apply_from_the_pattern_and_only_within_their_scope():
    dfa = compile_pattern(
        Pattern("a (?-i:b) . # note", flags=re.I | re.X | re.S), charset.ASCII, Limits(), "T"
    )
    assert [accepts(dfa, text) for text in ("Ab\n", "aB\n")] == [True, False]


def test_the_automaton_is_minimal():
    assert len(compile_pattern(*arguments("[ab]*a[ab]{4}")).edges) == 2**5
    assert compile_pattern(*arguments("(?:a|b)*", extent="any")) == compile_pattern(*arguments("(?:a*b*)*"))


def test_a_call_that_does_not_recurse_is_written_out():
    called = arguments(r"(?(DEFINE)(?<pair>[ab]{2}))(?&pair)-(?&pair)", "regex")
    assert compile_pattern(*called) == compile_pattern(*arguments("[ab]{2}-[ab]{2}"))


@pytest.mark.parametrize(
    ("source", "inside"),
    [
        (r"break(?=\s)", "break"),
        (r"(?<=\s)=", "="),
        (r"\bif\b", "if"),
        (r'".*?(?<!\\)(\\\\)*?"', r'".*?(?<!\\)(\\\\)*?"'),
        (r"(?!if\b)[a-z]+(?=;)", "[a-z]+"),
        (rf"f(?={BALANCED};)", "f"),
    ],
)
def test_candidates_relax_only_what_lies_outside_the_token(source, inside):
    assert candidates(*arguments(source, "regex")) == compile_pattern(*arguments(inside, "regex"))
    assert not is_loose(*arguments(source, "regex"))


@pytest.mark.parametrize(
    ("source", "dialect", "construct"),
    [
        (HEREDOC, "re", "back-reference"),
        (r"(a)?(?(1)b|c)", "re", "condition on group 1"),
        (BALANCED, "regex", "recursion"),
        (r"(?:cat){e<=1}", "regex", "fuzzy"),
        (r"(?fi)ß", "regex", "full case folding"),
        (r"a\X", "regex", "grapheme"),
        (r"(?p)a|ab", "regex", "POSIX"),
    ],
)
def test_what_no_automaton_expresses_is_refused_by_name_and_generated(source, dialect, construct):
    with pytest.raises(SourceError, match=f"terminal T .*{construct}"):
        compile_pattern(*arguments(source, dialect))
    compiled = charset.engine(dialect).compile(source)
    drawn = [generate(*arguments(source, dialect), key) for key in range(100)]
    matches = [text for text in drawn if consumes(compiled, text)]
    assert len(matches) >= 70
    assert is_loose(*arguments(source, dialect))
    assert all(accepts(candidates(*arguments(source, dialect)), text) for text in matches)


def test_a_pattern_that_explodes_is_refused_and_generated():
    with pytest.raises(LimitError, match=r"terminal T .*states=20,000"):
        compile_pattern(*arguments(EXPLODING))
    assert is_loose(*arguments(EXPLODING))
    assert all(re.fullmatch(EXPLODING, generate(*arguments(EXPLODING), key)) for key in range(20))


def test_generated_text_keeps_to_the_alphabet_and_its_key():
    given = arguments(r"(é|\w+)-\1", alphabet=charset.of("ab-"))
    drawn = [generate(*given, key) for key in range(50)]
    assert all(re.fullmatch(r"([ab]+)-\1", text) for text in drawn)
    assert drawn == [generate(*given, key) for key in range(50)]
    assert len(set(drawn)) > 10


@pytest.mark.parametrize("dialect", ["re", "regex"])
@pytest.mark.parametrize(
    ("source", "error", "message"),
    [
        ("a{1000000000}", LimitError, "repeat="),
        ("(?:(?:a{1000}){1000}){1000}", LimitError, "states="),
        ("(" * 150 + "a" + ")" * 150, LimitError, "nesting="),
        ("(" * 10_000 + "a" + ")" * 10_000, LimitError, "nesting="),
        ("a(", SourceError, "not a valid pattern"),
        ("a)", SourceError, "not a valid pattern"),
        (r"\L<words>", SourceError, "not a valid pattern"),
    ],
    ids=["repeat", "nested repeats", "deep", "very deep", "open", "close", "list"],
)
def test_a_bad_or_huge_pattern_is_refused(source, error, message, dialect):
    with pytest.raises(error, match=message):
        compile_pattern(*arguments(source, dialect))


def test_brackets_may_nest_up_to_the_limit():
    source = "(?=" * 49 + "(a|" * 50 + "a" + ")*" * 50 + ")" * 49 + "a"
    assert accepts(compile_pattern(*arguments(source)), "a")


@each_entry("lark")
def test_every_corpus_terminal_has_candidates_that_hold_its_matches(entry):
    grammar = load(entry["file"], start=entry["start"])
    for name, terminal in grammar.terminals.items():
        if pattern := terminal.pattern:
            given = pattern, grammar.alphabet, grammar.limits, name
            compiled = charset.engine(pattern.dialect).compile(pattern.regex, pattern.flags)
            drawn = (generate(*given, key) for key in range(5))
            assert candidates(*given).edges, name
            assert all(accepts(candidates(*given), text) for text in drawn if consumes(compiled, text)), name
