"""Parses the user's examples. Those that do not parse are counted and skipped."""

import os
from collections.abc import Iterator, Sequence
from functools import partial

from gramsample import progress
from gramsample.errors import GramsampleError, OptionError, ParseError, abridged, warn
from gramsample.formats.inputs import Example, parsed_example
from gramsample.sampling.natural.lexical import Lexical
from gramsample.text.model import Grammar
from gramsample.text.speller import END, Token
from gramsample.trees.parsing import parser_of
from gramsample.trees.tree import Tree
from gramsample.trees.words import EXCLUDED


def example_trees(grammar: Grammar, examples: Sequence[Example], lexical: Lexical | None) -> Iterator[Tree]:
    """In char unit the trees are over letters, and otherwise they are those of `parse`."""
    parse = partial(parser_of(grammar).tree, heeds_conditions=False)

    def parsed(text: str, name: str) -> Tree:
        if lexical is None:
            return parse(text, name)
        if tree := lexical.parser.tree([*map(Token, map(lexical.letter_of, text), text), Token(END)]):
            return tree
        parse(text, name)
        offset = next((at for at, char in enumerate(text) if lexical.letter_of(char) < 0), 0)
        raise ParseError.at(name, text, offset, EXCLUDED, ())

    errors, total, done = [], sum(len(example.text or "") for example in examples) or 1, 0
    with progress.task("Learning") as update:
        for example in examples:
            try:
                yield from parsed_example(example, parsed)
            except GramsampleError as error:
                errors.append(f"{error}{_hint(example)}")
            done += len(example.text or "")
            update(done / total)
    if len(errors) == len(examples):
        subject = (
            "the example does not parse"
            if len(errors) == 1
            else f"none of the {len(errors):,} examples parses"
        )
        raise OptionError(
            f"{grammar.name}: {subject}; check the start rule and the lexer's options\n{errors[0]}"
        )
    if errors:
        warn(
            f"{grammar.name}: skipped {len(errors):,} of {len(examples):,} examples that do not parse, "
            f"such as\n{errors[0]}"
        )


def _hint(example: Example) -> str:
    text = example.text or ""
    is_path = not example.is_file and "\0" not in text and os.path.exists(text)
    return f"\n{abridged(text)} was taken as a text; for the file, pass Path({text!r})" if is_path else ""
