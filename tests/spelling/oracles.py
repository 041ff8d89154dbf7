"""Lark itself as the judge of what a text lexes to."""

from functools import cache
from unittest.mock import patch

import lark
from lark.indenter import PythonIndenter

import gramsample
from gramsample.language import build
from gramsample.text.speller import END, Token


class GdscriptIndenter(PythonIndenter):
    NL_type = "_NL"


# The projects' own postlexers are not in the corpus. A plain Indenter stands in for GDScript's.
POSTLEXERS = {
    "lark.indenter.PythonIndenter": PythonIndenter,
    "gdtoolkit.parser.gdscript_indenter.GDScriptIndenter": GdscriptIndenter,
}


_PARSERS = {}


def corpus_parser(entry):
    """Tests share it, since Lark takes seconds to build some tables."""
    if entry["file"] not in _PARSERS:
        _PARSERS[entry["file"]] = new_parser(entry)
    return _PARSERS[entry["file"]]


def new_parser(entry):
    postlexer = POSTLEXERS.get(entry.get("postlex"))
    # Earley accepts once it has a forest. Listing the trees in it can take minutes.
    options = entry.get("options", {}) | ({"ambiguity": "forest"} if entry["parser"] == "earley" else {})
    return lark.Lark.open(
        str(entry["file"]),
        start=entry["start"],
        parser=entry["parser"],
        lexer=entry["lexer"],
        postlex=postlexer and postlexer(),
        **options,
    )


def parses(parser, text):
    try:
        parser.parse(text)
    except lark.LarkError:
        return False
    return True


def lexed(parser, text):
    """The terminals that an LALR parser receives, or None if it rejects the text."""
    run = parser.parse_interactive(text)
    try:
        names = [token.type for token in run.iter_parse()]
        run.feed_eof()
    except lark.LarkError:
        return None
    return names


def sampled(grammar, count, **options):
    """Samples, each with the terminals that were drawn for it; and the words that found no text."""
    language = build.language_of(grammar, ())
    spell, drawn, unspelled = language.speller.spell, {}, []

    def recording(words, keys, **how):
        texts = spell(words, keys, **how)
        for word, text in zip(words, texts, strict=True):
            names = [language.cfg.names[letter] for letter in word]
            if text is None:
                unspelled.append(names)
            else:
                drawn[text] = names
        return texts

    with patch.object(language.speller, "spell", recording):
        texts = gramsample.Sampler(grammar, seed=1, **options).sample(count)
    return [(text, drawn[text]) for text in texts], unspelled


def language_of(grammar, weight=None):
    """A fresh one each time."""
    return build.language_of.__wrapped__(grammar, tuple((weight or {}).items()))


def _pieces(tokens):
    """Gap, text, gap, ..., gap."""
    return tokens and [piece for token in tokens for piece in (token.gap, token.text)][:-1]


def spelled_pieces(speller, word, key, **options):
    return _pieces(speller.tokens(word, key, **options))


def arranged_pieces(speller, word, pieces=None):
    pieces = [*(pieces or [None] * (2 * len(word) + 1)), None]
    return _pieces(speller.arrange(list(map(Token, [*word, END], pieces[1::2], pieces[::2]))))


@cache
def shared_grammar(parser):
    """One for all tests, so that its tables are built once."""
    return gramsample.load(parser)
