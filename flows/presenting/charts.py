"""Charts that know no method."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from specneed.flows.presenting.drawing import (
    BLUE,
    COLOURS,
    DASHES,
    GREY,
    INK,
    ORANGE,
    add_legend,
    drawn,
    fitted,
    legend_label,
    new_axes,
)
from specneed.flows.presenting.formatting import number

MOST_BARS = 15
MOST_SERIES = len(COLOURS)
Values = Sequence[float]


class Mark(NamedTuple):
    """A level to compare with, such as the spectrum available."""

    label: str
    value: float


def _add_mark(axes: Axes, mark: Mark | None, vertical: bool) -> None:
    if mark:
        line = axes.axvline if vertical else axes.axhline
        label = legend_label(f"{mark.label}, {number(mark.value)}")
        line(mark.value, color=INK, linestyle="--", linewidth=1, label=label)


def name_rows(axes: Axes, labels: Sequence[object]) -> None:
    axes.set_yticks(range(len(labels)), [fitted(each) for each in labels])
    axes.set_ylim(max(len(labels), 1) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.grid(axis="x")


def _row_axes(labels: Sequence[object], unit: str) -> Axes:
    row_in = 0.36 if any("\n" in fitted(each) for each in labels) else 0.26
    axes = new_axes(0.7 + row_in * len(labels), xlabel=unit)
    name_rows(axes, labels)
    return axes


def _rounded(value: float) -> str:
    """A tenth is fine enough for a part, unless the part is small itself."""
    return number(round(value, 1) if abs(value) >= 1 else float(f"{value:.2g}"))


def _write_ends(axes: Axes, ends: Any, texts: Sequence[str]) -> None:
    for row, (end, text) in enumerate(zip(ends, texts, strict=True)):
        axes.annotate(text, (end, row), (4, 0), textcoords="offset points", va="center")


@drawn
def bars(
    labels: Sequence[object],
    series: Mapping[str, Values],
    unit: str,
    mark: Mark | None = None,
    with_sums: bool = True,
    colours: Sequence[str] = COLOURS,
) -> Axes:
    """One row for each label, with the series stacked in it."""
    axes = _row_axes(labels, unit)
    ends = np.zeros(len(labels))
    for (name, values), colour in zip(series.items(), colours, strict=False):
        style: Any = {"color": colour, "edgecolor": "white", "linewidth": 0.5}
        axes.barh(range(len(labels)), values, 0.7, ends, label=legend_label(name), **style)
        ends = ends + values
    _add_mark(axes, mark, vertical=True)
    if with_sums:
        _write_ends(axes, np.maximum(ends, 0), list(map(number, ends)))
    low, high = min(0, *ends), max(0, *ends, mark.value if mark else 0)
    axes.set_xlim(low, high + ((high - low) * 0.2 * with_sums if high > low else 1))
    add_legend(axes)
    return axes


@drawn
def waterfall(parts: Mapping[str, float], total_label: str, unit: str) -> Axes:
    """Each part starts where the one before it ends."""
    values, ends = list(parts.values()), list(accumulate(parts.values()))
    axes = _row_axes([*parts, total_label], unit)
    starts, rows = [0, *ends[:-1]], np.arange(len(parts))
    axes.barh(rows, values, 0.6, starts, color=ORANGE)
    axes.barh(len(parts), ends[-1], 0.6, color=BLUE)
    axes.vlines(ends, rows - 0.3, rows + 1.3, color=GREY, linewidth=0.8)
    texts = [f"{'+' * (row > 0 and v >= 0)}{_rounded(v)}" for row, v in enumerate(values)]
    _write_ends(axes, [*np.maximum(starts, ends), ends[-1]], [*texts, number(ends[-1])])
    low, high = min(0, *ends), max(0, *ends)
    axes.set_xlim(low, high + ((high - low) * 0.3 or 1))
    return axes


@drawn
def ranges(
    labels: Sequence[object],
    spans: Sequence[Values],
    names: tuple[str, str],
    unit: str,
    mark: Mark | None = None,
) -> Axes:
    """`spans` has (low, middle, high) for each label; `names` are of the span and the middle."""
    axes, rows = _row_axes(labels, unit), range(len(labels))
    low, middle, high = zip(*spans, strict=True)
    axes.hlines(rows, low, high, color=COLOURS[4], linewidth=7, label=legend_label(names[0]))
    axes.plot(middle, rows, "D", color=INK, label=legend_label(names[1]))
    _add_mark(axes, mark, vertical=True)
    add_legend(axes)
    return axes


@drawn
def curves(
    series: Mapping[str, tuple[Values, Values]],
    xlabel: str,
    ylabel: str,
    *,
    x_mark: Mark | None = None,
    y_mark: Mark | None = None,
    points: bool = False,
    height_in: float = 2.7,
    log_x: bool = False,
    **limits: tuple[float | None, float | None],
) -> Axes:
    """With `points`, nothing is known between them, so the line is faint."""
    axes = new_axes(height_in, xlabel=xlabel, ylabel=ylabel)
    for (name, (x, y)), colour, dash in zip(series.items(), COLOURS, DASHES, strict=False):
        style: Any = {"color": colour, "linestyle": dash, "linewidth": 0.7 if points else 1.6}
        marker = "o" if points and len(x) <= 100 else ""
        axes.plot(x, y, marker=marker, label=legend_label(name), **style)
    whole = all(isinstance(each, int) for x, _ in series.values() for each in x)
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=whole, steps=[1, 2, 3, 5, 10]))
    if log_x:
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(lambda value, _: number(value))
        axes.xaxis.set_minor_formatter("")
    _add_mark(axes, x_mark, vertical=True)
    _add_mark(axes, y_mark, vertical=False)
    axes.set(**limits)
    axes.grid()
    add_legend(axes)
    return axes
