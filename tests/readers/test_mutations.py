import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gramsample import GramsampleError
from tests.readers.oracle import quietly
from tests.readers.samples import LISTS, format_of

PIECES = [
    *"()[]{}<>\"'\\/|*+?~%#;:=,.-!^ \n\t\0\f09aAé\ud800",
    *(
        "::=",
        "->",
        "=/",
        "..",
        "%x",
        "%import ",
        "%declare ",
        "%ignore ",
        "%start ",
        "\\u",
        "{2,1}",
        *("#x", "(*", "*)", "/*", " - ", "&", "[lazy]", "%json {", "@terminals\n", "```\n", "GE_RANGE:"),
        "9" * 30,
    ),
]
edits = st.lists(
    st.tuples(st.integers(0, 250), st.integers(0, 6), st.sampled_from(["", *PIECES])), min_size=1, max_size=4
)


def mutated(text, changes):
    for where, dropped, piece in changes:
        offset = where % (len(text) + 1)
        text = text[:offset] + piece + text[offset + dropped :]
    return text


@pytest.mark.parametrize("kind", [kind for kind in LISTS if kind != "antlr"])
@settings(max_examples=150, derandomize=True, database=None, deadline=None)
@given(edits, st.booleans())
def test_mutated_text_gives_a_sound_grammar_or_an_error_of_ours(kind, changes, stated):
    try:
        grammar = quietly(mutated(LISTS[kind], changes), format=format_of(kind) if stated else None)
    except GramsampleError as error:
        assert str(error).startswith("<string>")
    else:
        heads = {production.head for production in grammar.productions}
        used = {name for production in grammar.productions for name in production.body}
        assert grammar.start in heads
        assert used <= heads ^ grammar.terminals.keys()


@settings(max_examples=200, derandomize=True, database=None, deadline=None)
@given(
    st.sampled_from(["utf-8", "utf-16", "utf-16-be", "utf-32"]), st.integers(0, 200), st.binary(max_size=6)
)
def test_damaged_bytes_give_a_grammar_or_an_error_of_ours(encoding, offset, damage):
    data = LISTS["gbnf"].encode(encoding)
    try:
        assert quietly(data[:offset] + damage + data[offset + 1 :]).productions
    except GramsampleError as error:
        assert str(error).startswith("<string>")
