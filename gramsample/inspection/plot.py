"""A picture of words and derivations by size. It needs matplotlib, which is an optional extra."""

import io
import math
import os
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from gramsample.errors import GramsampleError, OptionError
from gramsample.inspection.grammars import GrammarFacts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf")


def check_plot(path: Path) -> None:
    """Refuses early what `save_plot` would refuse late."""
    if _format(path) not in _FORMATS:
        raise OptionError(f"--plot {path}: the name must end in .png, .svg or .pdf")
    if not os.path.isdir(path.parent) or os.path.isdir(path):
        cause = "it is a folder" if os.path.isdir(path) else f"there is no folder {path.parent}"
        raise OptionError(f"--plot {path}: {cause}; choose another file")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise OptionError("--plot needs matplotlib; install it with: pip install matplotlib") from None


def save_plot(facts: GrammarFacts, path: Path) -> None:
    """The file is replaced whole, or not at all."""
    if not facts.rows:
        raise GramsampleError(
            f"--plot {path}: no size was counted, so there is nothing to draw; leave it out"
        )
    picture = io.BytesIO()
    figure_of(facts).savefig(picture, format=_format(path), dpi=150)
    partial = path.with_name(f".{os.urandom(4).hex()}.partial")
    try:
        partial.write_bytes(picture.getvalue())
        partial.replace(path)
    except OSError as error:
        raise GramsampleError(
            f"--plot {path}: cannot write it: {error.strerror}; choose another file"
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def figure_of(facts: GrammarFacts) -> "Figure":
    """Counts pass the range of a float, so the axis holds their logarithms."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.subplots()
    counted = [(row.size, row.words) for row in facts.rows if row.words]
    sizes, logs = [size for size, _ in counted], [words.log10 for _, words in counted]
    exact = all(words.guarantee == "exact" for _, words in counted)
    axes.plot(
        sizes, logs, "o-", color="#0072B2", markersize=4, label="words" if exact else "words (95% interval)"
    )
    if not exact:
        lows = [math.log10(max(words.low, 1)) for _, words in counted]
        axes.vlines(sizes, lows, [math.log10(words.high) for _, words in counted], color="#0072B2")
    if finite := [(row.size, math.log10(row.derivations)) for row in facts.rows if row.derivations]:
        axes.plot(
            *zip(*finite, strict=True), "x--", color="#D55E00", markersize=4, linewidth=1, label="derivations"
        )
    if endless := [row.size for row in facts.rows if row.derivations is None]:
        top, edge = [0.99] * len(endless), axes.get_xaxis_transform()
        axes.plot(
            endless,
            top,
            "^",
            color="#D55E00",
            markersize=4,
            transform=edge,
            label="infinitely many derivations",
        )
    axes.set_title(f"{Path(facts.grammar.name).name}: words and derivations by size", parse_math=False)
    axes.set_xlabel(f"size in {'tokens' if facts.grammar.unit == 'token' else 'characters'}")
    axes.set_ylabel("count")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(lambda power, _: f"$10^{{{round(power)}}}$")
    height = max(axes.get_ylim()[1], 1)
    axes.set_ylim(-0.04 * height, 1.1 * height)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.legend(loc="best", frameon=False)
    return figure


def _format(path: Path) -> str:
    return path.suffix[1:].lower()
