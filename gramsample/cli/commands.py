"""The commands. Each turns its flags into one call of the public API, and prints the result."""

import json
import secrets
import signal
import sys
from contextlib import suppress
from decimal import MAX_EMAX, ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from pathlib import Path
from typing import Any

import typer

import gramsample
from gramsample import GramsampleError, ParseError
from gramsample.cli import advice, options, targets
from gramsample.cli.terminal import discard_output, emit, note

_FINDINGS = "findings"
_SHOWN = 200  # Characters of a failing input on the terminal. Its file has them all.


def count(
    source: Any,
    size: str | None = None,
    epsilon: float = 0.1,
    delta: float = 0.05,
    seed: int | None = None,
    jobs: int | None = None,
    as_json: bool = False,
    method: str = "auto",
    n_s: int | None = None,
    n_t: int | None = None,
    threshold: int | None = None,
) -> None:
    """Count the distinct words of a size or a range, or the models of a circuit.

    Prints the count, and under it the guarantee: exact, proved or empirical.

    Examples:
      gramsample count examples/json.lark -n 41
      gramsample count examples/json.lark -n 0..41
      gramsample count examples/arithmetic.lark -n 41 --method fpras --json
      gramsample count --format regex '\\[a-f]+@[0-9]*' -n 8
    """
    others, sizes = _others(locals(), "as_json", "size"), options.sizes(size)
    result = gramsample.count(source, **sizes, **others)
    # `str` refuses an int of many digits.
    value, low, high = (str(Decimal(number)) for number in (result.value, result.low, result.high))
    if as_json:
        log10 = round(result.log10, 6) if result.value else None
        record = {"size": result.size, "count": value, "low": low, "high": high, "log10": log10}
        record |= sizes if "size" not in sizes else {}
        emit(json.dumps({**record, "guarantee": result.guarantee, "seed": result.seed}) + "\n")
    elif result.guarantee == "exact":
        emit(f"{value}\nexact\n")
    else:
        if sys.stdout.isatty():
            value, low, high = result.rounded()
            value = f"about {value}"
        else:
            low, high = _rounded(low, ROUND_FLOOR), _rounded(high, ROUND_CEILING)
        confidence = f"{100 * (1 - delta):.10g}% confidence"
        emit(f"{value}\n{result.guarantee}: from {low} to {high}, at {confidence} (seed {result.seed})\n")
    if not result.value and isinstance(source, gramsample.Grammar):
        _explain_zero(source, sizes)


def _explain_zero(grammar: gramsample.Grammar, sizes: dict[str, Any]) -> None:
    """A sampler's refusal has the unit and the nearest sizes. Its later lines were a warning already."""
    try:
        gramsample.Sampler(grammar, **sizes)
    except GramsampleError as error:
        if isinstance(error, LookupError):  # There is no word, as opposed to a limit that was passed.
            cause = str(error).partition("\n")[0]
            note(f"note: {advice.with_command(cause)}")


def _rounded(digits: str, rounding: str) -> str:
    rounded = Context(prec=5, rounding=rounding, Emax=MAX_EMAX).create_decimal(digits)
    return digits if len(digits) <= 12 else f"{rounded:.4e}"


def _others(values: dict[str, Any], *used: str) -> dict[str, Any]:
    """The flags that go to the library as they are, under the same names."""
    return {name: value for name, value in values.items() if name not in ("source", "steering", *used)}


def sample(
    source: Any,
    *,
    size: str | None = None,
    sizes: str = "even",
    samples: int = 10,
    seed: int | None = None,
    steering: dict[str, Any],
    distinct: bool = False,
    invalid: bool = False,
    check: bool = False,
    jobs: int = 1,
    skip: int = 0,
    output: str = "lines",
    out_dir: Path | None = None,
    epsilon: float = 0.1,
    method: str = "auto",
    n_s: int | None = None,
    n_t: int | None = None,
    threshold: int | None = None,
) -> None:
    """Draw random words of a grammar, or models of a circuit.

    Examples:
      gramsample sample examples/json.lark -n 15
      gramsample sample examples/json.lark -n 15 --distribution natural
      gramsample sample examples/python.lark --indent -n 60..80 --out-dir programs
      gramsample sample --format regex '\\[a-z]+@\\[a-z]+' -n 12 --output jsonl
    """
    others = steering | _others(locals(), "size", "samples", "output", "out_dir")
    least, most = options.size_range(size)
    sampler = gramsample.Sampler(source, min_size=least, max_size=most, **others)
    note(f"guarantee: {sampler.guarantee or 'none, not uniform'}; seed: {sampler.seed}")
    if "distribution" not in steering and (hint := sampler.hint):
        note(f"hint: {advice.with_command(hint)}")
    sampler.write(samples, output=output, out_dir=out_dir)
    if check and not sampler.dropped:
        verb = "accepted" if invalid else "rejected"
        note(f"check: the grammar's own parser {verb} none of the texts (0.0% dropped)")


def list_(
    source: Any,
    size: str | None = None,
    samples: int | None = None,
    skip: int = 0,
    output: str = "lines",
    out_dir: Path | None = None,
) -> None:
    """List the words of a grammar, or the models of a circuit, each once.

    The shortest come first, in a fixed order.

    Examples:
      gramsample list --format regex '\\[ab]{1,3}'
      gramsample list examples/json.lark -n 0..3
      gramsample list examples/json.lark -n 41 --skip 1000000000 -k 5
    """
    listing = gramsample.words(source, **options.sizes(size), samples=samples, skip=skip)
    if listing.is_endless and out_dir is not None:
        raise GramsampleError(f"{out_dir}: the language is infinite; limit the list with --size or --samples")
    if listing.is_endless:
        note("the language is infinite, so this list never ends; limit it with --size or --samples")
    listing.write(output=output, out_dir=out_dir)


def parse(source: Any, files: list[Path], output: str = "pretty") -> None:
    """Print the tree of each file, or the place of its syntax error.

    The exit status is 1 if a file is not in the language.

    Examples:
      gramsample parse examples/json.lark data.json
      gramsample parse examples/python.lark --indent programs/* --output none
    """
    if output not in ("pretty", "tree", "none"):
        raise GramsampleError(f"output={output!r} is not known; use one of pretty, tree, none")
    status = 0
    for path in files:
        try:
            tree = gramsample.parse(source, sys.stdin.buffer if str(path) == "-" else Path(path))
        except GramsampleError as error:
            note(f"error: {error}")
            status = max(status, 1 if isinstance(error, ParseError) else 2)
            if not isinstance(error, ParseError) and str(Path(path)) not in str(error):
                break  # The fault is the grammar's, and would be the same for every file.
            continue
        if output == "tree":
            text = tree.text.decode("latin-1") if isinstance(tree.text, bytes) else tree.text
            head = json.dumps({"file": str(path), "text": text})
            _emit_or_discard(f'{head[:-1]}, "tree": {tree.to_json()}}}\n')
        elif output == "pretty":
            _emit_or_discard(f"{path}:\n{tree.pretty()}" if len(files) > 1 else tree.pretty())
    raise typer.Exit(status)


def _emit_or_discard(text: str) -> None:
    """For a command whose exit status is still wanted after its reader has gone."""
    try:
        emit(text)
    except BrokenPipeError:
        discard_output()


def cover(
    source: Any,
    size: int | None = None,
    seed: int | None = None,
    check: bool = False,
    style: str = "tidy",
    output: str = "lines",
    out_dir: Path | None = None,
) -> None:
    """Write a small suite that uses every production.

    The productions that it could not use are listed on standard error, each with
    the reason. With --out-dir it is a seed corpus for AFL++, libFuzzer or Atheris.

    Examples:
      gramsample cover examples/json.lark
      gramsample cover examples/json.lark --parser lalr -n 20 --out-dir seeds
    """
    suite = gramsample.cover(source, size=size, seed=seed, check=check, style=style)
    suite.write(output=output, out_dir=out_dir)
    note(suite.summary)


def inspect(source: Any, seed: int = 0, as_json: bool = False, plot: Path | None = None) -> None:
    """Describe a grammar or a circuit: rules, sizes, counts and ambiguity.

    Ambiguity is proved absent, not seen, or shown by a word with two derivations.

    Examples:
      gramsample inspect examples/arithmetic.lark
      gramsample inspect examples/json.lark --json
      gramsample inspect examples/arithmetic.lark --plot growth.png
    """
    facts = gramsample.inspect(source, seed=seed, plot=plot)
    emit(f"{json.dumps(facts) if as_json else facts.summary}\n")


def fuzz(
    source: Any,
    command: list[str] | None = None,
    *,
    size: str | None = None,
    samples: int = 1000,
    seed: int | None = None,
    invalid: bool = False,
    steering: dict[str, Any],
    target: str | None = None,
    rejects: list[str] | None = None,
    crashes_only: bool = False,
    corpus: Path | None = None,
    guided: bool = False,
    timeout: float = 5.0,
    jobs: int | None = None,
    out_dir: Path | None = None,
) -> None:
    """Run a parser on random inputs, and save each distinct failure, shrunk.

    COMMAND gets each input as the file {}, or else on standard input, and accepts
    it by ending with status 0. A failure is a signal, a timeout, a rejected valid
    input or, with --invalid, an accepted invalid one. The exit status is 1 if
    there was one.

    Examples:
      gramsample fuzz examples/json.lark -- ./parser {}
      gramsample fuzz examples/json.lark --invalid -- jq .
      gramsample fuzz examples/json.lark --target json:loads --guided
    """
    others = steering | _others(locals(), "command", "target", "rejects", "size", "seed", "out_dir")
    least, most = options.size_range(size)
    run, exceptions = targets.chosen(command, target), targets.exceptions(rejects)
    seed = secrets.randbits(32) if seed is None else seed
    note(f"seed: {seed}")
    _end_as_on_interrupt()
    folder = Path(out_dir or _FINDINGS)
    is_ours, kept_in = out_dir is None and not folder.exists(), corpus or folder / "corpus"
    try:
        failures = gramsample.fuzz(
            source,
            run,
            min_size=least,
            max_size=most,
            seed=seed,
            out_dir=folder,
            rejects=exceptions,
            report=_show,
            **others,
        )
    except KeyboardInterrupt:
        if guided:
            note(f"interrupted; the next run goes on from {kept_in}")
        raise
    finally:
        if is_ours:
            with suppress(OSError):
                folder.rmdir()  # Only if it is empty.
    if guided:
        note(f"{failures.edges:,} edges, reached by {failures.kept:,} inputs in {kept_in}")
    found = len(failures)
    saved = (
        f"; {found} distinct failure{'s' if found > 1 else ''} saved in {out_dir or folder}" if found else ""
    )
    note(f"{failures.failed:,} of {failures.inputs:,} inputs failed{saved}")
    raise typer.Exit(1 if found else 0)


def shrink(
    source: Any,
    file: Path,
    command: list[str] | None = None,
    *,
    target: str | None = None,
    timeout: float = 5.0,
    hooks: Path | None = None,
) -> None:
    """Shrink a failing file along the grammar, and print a shorter text that fails in the same way.

    COMMAND is run as by fuzz, and must fail on FILE, which is left as it is.
    Ctrl-C prints the shortest text so far.

    Examples:
      gramsample shrink examples/json.lark big.json -- ./parser {}
      gramsample shrink examples/json.lark big.json --target json:loads > small.json
    """
    run, given = targets.chosen(command, target), sys.stdin.buffer if str(file) == "-" else Path(file)
    _end_as_on_interrupt()
    failure = gramsample.shrink(source, given, run, timeout=timeout, hooks=hooks and Path(hooks))
    # A pipe gets exactly the text, since a line end may be all that it takes to lose the failure.
    is_bytes = isinstance(failure.text, bytes)
    text = failure.text.decode("utf-8", "surrogateescape") if is_bytes else failure.text
    emit(text + ("\n" if sys.stdout.isatty() and not text.endswith("\n") else ""))
    unit = "bytes" if is_bytes else "characters"
    note(f"from {len(failure.original):,} to {len(failure.text):,} {unit}; the target {failure.summary}")


def _end_as_on_interrupt() -> None:
    """A request to end then keeps what was found, as Ctrl-C does."""
    for name in "SIGINT", "SIGTERM", "SIGHUP":
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), signal.default_int_handler)


def _show(failure: "gramsample.Failure") -> None:
    text = repr(failure.text[:_SHOWN]) + ("..." if len(failure.text) > _SHOWN else "")
    _emit_or_discard(f"{failure.path}: {text}\n    {failure.summary}\n")
