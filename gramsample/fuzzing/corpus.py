"""A folder of inputs, one in each file, and the blind run that mutates them."""

import hashlib
import os
from itertools import accumulate
from pathlib import Path

from gramsample import progress
from gramsample.errors import GramsampleError, OptionError, warn
from gramsample.files import make_folder, write_new
from gramsample.formats.inputs import files_in, parsed_example, read_example
from gramsample.fuzzing.inputs import Input, Inputs
from gramsample.mutation.fragments import Derivation
from gramsample.mutation.mutants import Mutants
from gramsample.sampling.drawer import Drawer, Drawn
from gramsample.text.model import Grammar

_LONG = 1000  # Tokens. A longer input is slow to mutate, so it is chosen less often in proportion.
_AGAIN_SHARE = 0.5  # Of mutants, those that are mutated again. Nothing else takes a blind run further.


class Corpus(Inputs):
    """Mutants of the folder's files. Without any that parses, it gives samples."""

    def __init__(self, grammar: Grammar, drawer: Drawer, folder: Path | None, *, grows: bool = False) -> None:
        super().__init__(drawer)
        self._folder, self.mutants = folder, Mutants(grammar, drawer)
        self._coding = grammar.coding
        self.words: dict[str, Derivation] = {}
        """Those of the files, by their text."""
        if folder is None:
            return
        if grows:
            make_folder(folder, "--corpus")
        elif not os.path.exists(folder):
            raise OptionError(f"{folder}: there is no such folder of inputs; name another as the corpus")
        self._read(grammar, folder)
        if not self.files and not grows:
            warn(f"{folder}: the corpus holds no text, so the inputs are drawn from the grammar")
        self._parents = list(self.words.values())
        self._shares = list(accumulate(1 / max(word.size, _LONG) for word in self._parents))

    def _read(self, grammar: Grammar, folder: Path) -> None:
        paths, inputs, errors = list(files_in(folder)), {}, []
        with progress.task("Reading the corpus") as update:
            for done, path in enumerate(paths):
                example = read_example(path, grammar.limits, grammar.coding)
                if example.text is not None:
                    inputs[example.text] = Input(example.text, f"{path}, in a run", None)
                try:
                    words = parsed_example(example, self.mutants.read)
                except GramsampleError as error:
                    errors.append(error)
                    words = []
                for word in words:
                    drawn = Drawn(word.tokens, 0, word.text)
                    inputs[drawn.text] = as_input(drawn, f"{path}, in a run")
                    if drawn.text not in self.words:
                        self.words[drawn.text] = word
                        self.mutants.kept.add(word)
                update(done / len(paths))
        # The shortest come first, so that under guidance they are the ones that are kept.
        self.files = tuple(sorted(inputs.values(), key=lambda each: len(each.text)))
        if errors:
            warn(
                f"{folder}: {len(errors):,} of {len(paths):,} files do not parse; those that are text are "
                f"run, but not mutated. The first error is:\n{errors[0]}"
            )

    def round(self, first: int, wanted: int, stop: int) -> list[Input]:
        if not self._parents:
            return super().round(first, wanted, stop)
        inputs = []
        for number in range(first, min(first + wanted, stop)):
            (parent,) = self.mutants.random.choices(self._parents, cum_weights=self._shares)
            drawn = self.mutants.mutant(parent) or self.mutants.sample()
            while self.mutants.random.random() < _AGAIN_SHARE:
                drawn = self.mutants.mutant(self.mutants.derivation(drawn.tokens)) or drawn
            inputs.append(as_input(drawn, f"mutant {number}"))
        return inputs

    def save(self, text: str) -> None:
        """It is named by its content, as libFuzzer's are, so several runs may share the folder."""
        if self._folder is not None and text not in self.words:
            content = self._coding.encode(text)
            write_new(
                self._folder / hashlib.sha1(content, usedforsecurity=False).hexdigest(), content, "--corpus"
            )


def as_input(drawn: Drawn, origin: str) -> Input:
    return Input(drawn.text, origin, lambda: drawn)
