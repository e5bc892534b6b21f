"""The tornado chart of a sensitivity analysis. `ranking` is the analysis's table `result`."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from specneed.flows.presenting.charts import MOST_BARS, name_rows
from specneed.flows.presenting.drawing import (
    HATCHES,
    INK,
    WIDTH_IN,
    Data,
    add_legend,
    colour_of,
    drawn,
    fitted,
    legend_label,
    new_figure,
    svg_file,
)
from specneed.pipeline.schema.titles import with_unit

# A panel's title, and the position of its column for the input lowered; the raised one follows.
PANELS = {"Result": 3, "Without rounding up": 6}


@drawn
def tornado(
    ranking: pd.DataFrame, unit: str, panels: dict[str, int], title: str = ""
) -> tuple[Axes, Data]:
    shown = ranking[(ranking.iloc[:, 3:].fillna(0) != 0).any(axis=1)].head(MOST_BARS)
    size_in = (WIDTH_IN + 3.4 * (len(panels) - 1), 1.2 + 0.32 * len(shown))
    figure = new_figure(*size_in)
    all_axes = figure.subplots(1, len(panels), sharey=True, squeeze=False)[0]
    data = {"Input": list(shown["input"]), "Step": list(shown["step"])}
    for axes, (name, first) in zip(all_axes, panels.items(), strict=True):
        for column, offset, words, hatch in (
            (first, -0.19, "input lowered", HATCHES[1]),
            (first + 1, 0.19, "input raised", HATCHES[0]),
        ):
            rows, changes = np.arange(len(shown)) + offset, shown.iloc[:, column].fillna(0)
            style: Any = {"color": colour_of(words), "hatch": hatch, "edgecolor": "white", "lw": 0}
            axes.barh(rows, changes, 0.38, label=legend_label(words), **style)
            data[with_unit(f"{name}, {words}", unit)] = shown.iloc[:, column].tolist()
        axes.axvline(0, color=INK, linewidth=0.8)
        axes.set(title=name, xlabel=fitted(f"Change, {unit}" if unit else "Change"))
        axes.use_sticky_edges = False
        name_rows(axes, list(shown["input"]))
    labels = zip(shown["input"], shown["step"], strict=True)
    first_axes: Axes = all_axes[0]
    first_axes.set_yticklabels(
        [fitted(f"{name} {step}".replace(" %", "%"), 28) for name, step in labels]
    )
    add_legend(first_axes)
    if title:
        figure.suptitle(fitted(title, 90))
    return first_axes, data


def tornado_svg(ranking: pd.DataFrame, title: str, unit: str) -> str:
    return svg_file(tornado(ranking, unit, PANELS, title))
