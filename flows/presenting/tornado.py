"""The tornado chart of a sensitivity analysis. `ranking` is the analysis's table `result`."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from specneed.flows.presenting.charts import MOST_BARS, name_rows
from specneed.flows.presenting.drawing import (
    BLUE,
    INK,
    ORANGE,
    WIDTH_IN,
    add_legend,
    drawn,
    fitted,
    legend_label,
    svg_file,
)

# A panel's title, and the position of its column for the input lowered; the raised one follows.
PANELS = {"Result": 3, "Without rounding up": 6}


@drawn
def tornado(ranking: pd.DataFrame, unit: str, panels: dict[str, int], title: str = "") -> Axes:
    shown = ranking[(ranking.iloc[:, 3:].fillna(0) != 0).any(axis=1)].head(MOST_BARS)
    size_in = (WIDTH_IN + 3.4 * (len(panels) - 1), 1.2 + 0.32 * len(shown))
    figure = Figure(figsize=size_in, layout="constrained")
    all_axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    for axes, (name, first) in zip(all_axes, panels.items(), strict=True):
        for column, offset, words, colour in (
            (first, -0.19, "input lowered", BLUE),
            (first + 1, 0.19, "input raised", ORANGE),
        ):
            rows, changes = np.arange(len(shown)) + offset, shown.iloc[:, column].fillna(0)
            axes.barh(rows, changes, 0.38, color=colour, label=legend_label(words))
        axes.axvline(0, color=INK, linewidth=0.8)
        axes.set(title=name, xlabel=fitted(f"Change, {unit}" if unit else "Change"))
        axes.use_sticky_edges = False
        name_rows(axes, list(shown["input"]))
    labels = zip(shown["input"], shown["step"], strict=True)
    first_axes: Axes = all_axes[0]
    first_axes.set_yticklabels(
        [fitted(f"{name} {step}".replace(" %", "%"), 30) for name, step in labels]
    )
    add_legend(first_axes)
    if title:
        figure.suptitle(fitted(title, 90))
    return first_axes


def tornado_svg(ranking: pd.DataFrame, title: str, unit: str) -> str:
    return svg_file(tornado(ranking, unit, PANELS, title))
