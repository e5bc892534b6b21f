"""Charts that know no method."""

import re
from collections.abc import Mapping, Sequence
from itertools import accumulate, cycle, zip_longest
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from specneed.flows.presenting.drawing import (
    COLOURS,
    DASHES,
    GREY,
    HATCHES,
    INK,
    MARKERS,
    SHADES,
    Data,
    Drawing,
    add_legend,
    colour_of,
    drawn,
    fitted,
    legend_label,
    new_axes,
)
from specneed.flows.presenting.formatting import earned, joined, number
from specneed.pipeline.schema.titles import capitalised, with_unit

MOST_BARS = 15
MOST_SERIES = len(COLOURS)
_MOST_LINES = 4  # of a row's label
Values = Sequence[float]


class Mark(NamedTuple):
    """A level to compare with, such as the spectrum available."""

    label: str
    value: float


def _add_mark(axes: Axes, mark: Mark | None, vertical: bool) -> None:
    if mark:
        line = axes.axvline if vertical else axes.axhline
        unit = _unit(axes.get_xlabel() if vertical else axes.get_ylabel())
        label = legend_label(f"{mark.label}, {joined(number(mark.value), unit)}")
        line(mark.value, color=INK, linestyle="--", linewidth=1, label=label)


def name_rows(axes: Axes, labels: Sequence[object]) -> None:
    axes.set_yticks(range(len(labels)), [fitted(each, lines=_MOST_LINES) for each in labels])
    axes.set_ylim(max(len(labels), 1) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.grid(axis="x")


def _row_axes(labels: Sequence[object], unit: str) -> Axes:
    lines = max((fitted(each, lines=_MOST_LINES).count("\n") + 1 for each in labels), default=1)
    axes = new_axes(0.7 + (0.12 + 0.14 * lines) * len(labels))
    axes.set_xlabel(fitted(unit, 32))
    name_rows(axes, labels)
    return axes


def _unit(axis_title: str) -> str:
    """Of `Spectrum, MHz`, or of a bare `MHz`."""
    last = " ".join(axis_title.split()).rpartition(", ")[2]
    return "" if " " in last or re.fullmatch(r"[A-Z][a-z]{3,}", last) else last


def _write_ends(axes: Axes, ends: Any, texts: Sequence[str]) -> None:
    ground = {"color": "white", "pad": 0.5, "lw": 0}  # a limit's line may pass behind
    for row, (end, text) in enumerate(zip(ends, texts, strict=True)):
        axes.annotate(
            text, (end, row), (4, 0), textcoords="offset points", va="center", bbox=ground
        )


@drawn
def bars(
    labels: Sequence[object],
    series: Mapping[str, Values],
    unit: str,
    mark: Mark | None = None,
    with_sums: bool = True,
    colours: Sequence[str] = (),
) -> tuple[Axes, Data]:
    """One row for each label, with the series stacked in it. Their names decide their colours."""
    axes = _row_axes(labels, unit)
    ends = np.zeros(len(labels))
    tints = colours or list(map(colour_of, series))
    for (name, values), tint, hatch in zip(series.items(), cycle(tints), cycle(HATCHES)):
        style: Any = {"color": tint, "hatch": hatch, "edgecolor": "white", "linewidth": 0.5}
        axes.barh(range(len(labels)), values, 0.7, ends, label=legend_label(name), **style)
        ends = ends + values
    _add_mark(axes, mark, vertical=True)
    if with_sums:
        _write_ends(axes, np.maximum(ends, 0), [earned(end, _unit(unit)) for end in ends])
    low, high = min(0, *ends), max(0, *ends, mark.value if mark else 0)
    axes.set_xlim(low, high + ((high - low) * 0.25 * with_sums if high > low else 1))
    add_legend(axes)
    return axes, {"Label": labels, **{with_unit(name, unit): v for name, v in series.items()}}


@drawn
def waterfall(parts: Mapping[str, float], total_label: str, unit: str) -> tuple[Axes, Data]:
    """Each part starts where the one before it ends."""
    values, ends = list(parts.values()), list(accumulate(parts.values()))
    axes = _row_axes([*parts, total_label], unit)
    starts, rows = [0, *ends[:-1]], np.arange(len(parts))
    axes.barh(rows, values, 0.6, starts, color=GREY)
    axes.barh(len(parts), ends[-1], 0.6, color=INK)
    axes.vlines(ends, rows - 0.3, rows + 1.3, color=GREY, linewidth=0.8)
    texts = [
        f"{'+' * (row > 0 and v >= 0)}{earned(v, _unit(unit))}" for row, v in enumerate(values)
    ]
    _write_ends(
        axes, [*np.maximum(starts, ends), ends[-1]], [*texts, earned(ends[-1], _unit(unit))]
    )
    low, high = min(0, *ends), max(0, *ends)
    axes.set_xlim(low, high + ((high - low) * 0.3 or 1))
    return axes, {"Part": [*parts, total_label], with_unit("Value", unit): [*values, ends[-1]]}


@drawn
def ranges(
    labels: Sequence[object],
    spans: Sequence[Values],
    names: tuple[str, str],
    unit: str,
    mark: Mark | None = None,
) -> tuple[Axes, Data]:
    """`spans` has (low, middle, high) for each label; `names` are of the span and the middle."""
    axes, rows = _row_axes(labels, unit), range(len(labels))
    low, middle, high = zip(*spans, strict=True)
    axes.hlines(rows, low, high, color=GREY, linewidth=7, label=legend_label(names[0]))
    axes.plot(middle, rows, "D", color=INK, label=legend_label(names[1]))
    _add_mark(axes, mark, vertical=True)
    add_legend(axes)
    columns = {"Low": low, capitalised(names[1]) or "Middle": middle, "High": high}
    return axes, {"Label": labels, **{with_unit(name, unit): v for name, v in columns.items()}}


def levels(
    labels: Sequence[object],
    values: Values,
    unit: str,
    mark: Mark | None = None,
    intervals: Sequence[tuple[float, float] | None] = (),
    interval_title: str = "95 % interval",
) -> Drawing:
    """Bars; but points if they have intervals, or are decibels, whose zero means nothing."""
    if not any(intervals) and not _unit(unit).startswith("dB"):
        return bars(labels, {"": values}, unit, mark)
    pairs = zip_longest(values, intervals)
    spans = [(ends[0], value, ends[1]) if ends else (value,) * 3 for value, ends in pairs]
    return ranges(labels, spans, (interval_title * any(intervals), ""), unit, mark)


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
    in_grey: bool = False,
    **limits: tuple[float | None, float | None],
) -> tuple[Axes, Data]:
    """With `points`, nothing is known between them, so the line is faint."""
    axes = new_axes(height_in, xlabel=xlabel, ylabel=ylabel)
    tints = cycle(SHADES) if in_grey else map(colour_of, series)
    looks = zip(tints, cycle(DASHES), cycle(MARKERS))
    for (name, (x, y)), (tint, dash, shape) in zip(series.items(), looks, strict=False):
        style: Any = {"color": tint, "linestyle": dash, "lw": 1 if points else 1.6}
        marker = shape if points and len(x) <= 100 else ""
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
    rows = [(name, *point) for name, (x, y) in series.items() for point in zip(x, y, strict=True)]
    columns = {name: [row[i] for row in rows] for i, name in enumerate(("Series", xlabel, ylabel))}
    return axes, {name: v for name, v in columns.items() if name != "Series" or any(series)}
