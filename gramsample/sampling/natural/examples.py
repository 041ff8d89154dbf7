"""Parses the user's examples. Those that do not parse are counted and skipped."""

import os
from collections.abc import Callable, Iterator, Sequence

from gramsample import progress
from gramsample.errors import GramsampleError, OptionError, ParseError, abridged, warn
from gramsample.formats.inputs import Example
from gramsample.sampling.natural.lexical import Lexical
from gramsample.text.model import Grammar
from gramsample.text.speller import END, Token
from gramsample.trees.parsing import parse_text
from gramsample.trees.tree import Tree


def example_trees(grammar: Grammar, examples: Sequence[Example], lexical: Lexical | None) -> Iterator[Tree]:
    """In char unit the trees are over letters, and otherwise they are those of `parse`."""

    def parsed(text: str, name: str) -> Tree:
        if lexical is None:
            return parse_text(grammar, text, name)
        if tree := lexical.parser.tree([*map(Token, map(lexical.letter_of, text), text), Token(END)]):
            return tree
        parse_text(grammar, text, name)
        offset = next((at for at, char in enumerate(text) if lexical.letter_of(char) < 0), 0)
        raise ParseError.at(name, text, offset, "the alphabet, a pool or a ban leaves this text out", ())

    errors, total, done = [], sum(len(example.text or "") for example in examples) or 1, 0
    with progress.task("Learning") as update:
        for example in examples:
            try:
                yield from _trees(example, parsed)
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


def _trees(example: Example, parsed: Callable[[str, str], Tree]) -> list[Tree]:
    """A file is one example, whatever its last line end; or else each of its lines is one."""
    if example.text is None:
        raise GramsampleError(example.error)
    try:
        return [parsed(example.text, example.name)]
    except ParseError as error:
        text = example.text.removeprefix("\ufeff").replace("\r\n", "\n")
        # Each try may cost a whole parse, so only those are made that could mend this error.
        at_end = error.line >= text.count("\n")
        ends = [text.rstrip("\n"), text + "\n"] if at_end else []
        lines = [line for line in text.split("\n") if line.strip()]
        tries = [[each] for each in dict.fromkeys([text, *ends]) if each != example.text]
        for texts in (
            [*tries, *([lines] if len(lines) > 1 and error.line <= 2 else [])] if example.is_file else ()
        ):
            try:
                return [parsed(each, example.name) for each in texts]
            except ParseError:
                continue
        raise


def _hint(example: Example) -> str:
    text = example.text or ""
    is_path = not example.is_file and "\0" not in text and os.path.exists(text)
    return f"\n{abridged(text)} was taken as a text; for the file, pass Path({text!r})" if is_path else ""
