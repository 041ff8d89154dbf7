"""A picture of words and derivations by size. It needs matplotlib, which is an optional extra."""

import io
import os
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

from gramsample.errors import GramsampleError, OptionError
from gramsample.files import staged
from gramsample.inspection.counts import Record
from gramsample.text.model import Grammar

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf")


def check_plot(path: Path) -> None:
    """Refuses early what `save_plot` would refuse late."""
    if _format(path) not in _FORMATS:
        raise OptionError(f"{path}: the name of a plot must end in .png, .svg or .pdf")
    if not os.path.isdir(path.parent) or os.path.isdir(path):
        cause = "it is a folder" if os.path.isdir(path) else f"there is no folder {path.parent}"
        raise OptionError(f"{path}: {cause}; choose another --plot")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise OptionError("a plot needs matplotlib; install it with: pip install matplotlib") from None


def save_plot(grammar: Grammar, rows: list[Record], path: Path) -> None:
    """The file is replaced whole, or not at all."""
    if not rows:
        raise GramsampleError(f"{path}: no size was counted, so there is nothing to draw; leave out --plot")
    picture = io.BytesIO()
    figure_of(grammar, rows).savefig(picture, format=_format(path), dpi=150)
    try:
        with staged(path, picture.getvalue()) as partial:
            partial.replace(path)
    except OSError as error:
        raise GramsampleError(f"{path}: cannot write it: {error.strerror}; choose another --plot") from None


def figure_of(grammar: Grammar, rows: list[Record]) -> "Figure":
    """Counts pass the range of a float, so the axis holds their logarithms."""
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.subplots()
    counted = [row for row in rows if "count" in row]
    exact = all(row["guarantee"] == "exact" for row in counted)
    words: Record = {"color": "#0072B2", "label": "words" if exact else "words (95% interval)"}
    derivations: Record = {"color": "#D55E00", "markersize": 4}
    axes.plot(*_points(counted, "count"), "o-", markersize=4, **words)
    if not exact:
        axes.vlines(*_points(counted, "low"), _points(counted, "high")[1], color=words["color"])
    if finite := [row for row in rows if row["derivations"]]:
        axes.plot(*_points(finite, "derivations"), "x--", linewidth=1, label="derivations", **derivations)
    if endless := [row["size"] for row in rows if row["derivations"] is None]:
        top, edge = [0.99] * len(endless), axes.get_xaxis_transform()
        axes.plot(endless, top, "^", transform=edge, label="infinitely many derivations", **derivations)
    axes.set_title(f"{Path(grammar.name).name}: words and derivations by size", parse_math=False)
    axes.set_xlabel(f"size in {'tokens' if grammar.unit == 'token' else 'characters'}")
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


def _points(rows: list[Record], key: str) -> tuple[list[int], list[float]]:
    return [row["size"] for row in rows], [float(max(Decimal(row[key]), Decimal(1)).log10()) for row in rows]


def _format(path: Path) -> str:
    return path.suffix[1:].lower()
