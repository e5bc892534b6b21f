"""The tornado chart of a sensitivity analysis."""

import io

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

_MOST_BARS = 15
_STYLE = {
    "svg.fonttype": "none",
    "text.parse_math": False,
    "font.size": 9,
    "svg.hashsalt": "tornado",
}


def tornado_svg(ranking: pd.DataFrame, title: str, unit: str) -> str:
    """`ranking` is the analysis's table `result`."""
    changes = ranking.iloc[:, 3:].fillna(0)
    shown = ranking[(changes != 0).any(axis=1)].head(_MOST_BARS)
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = Figure(figsize=(9, 1.6 + 0.3 * len(shown)), layout="constrained")
        panels = figure.subplots(1, 2, sharey=True)
        for axes, first, name in zip(
            panels, (3, 6), ("Result", "Without rounding up"), strict=True
        ):
            for column, offset, words, colour in (
                (first, -0.2, "input lowered", "#0072b2"),
                (first + 1, 0.2, "input raised", "#d55e00"),
            ):
                positions = [row + offset for row in range(len(shown))]
                axes.barh(
                    positions, shown.iloc[:, column].fillna(0), 0.4, color=colour, label=words
                )
            axes.axvline(0, color="black", linewidth=0.8)
            axes.set(title=name, xlabel=f"Change, {unit}" if unit else "Change")
            axes.use_sticky_edges = False
            axes.spines[["top", "right"]].set_visible(False)
        panels[0].set_yticks(range(len(shown)), list(shown["input"] + " " + shown["step"]))
        panels[0].set_ylim(max(len(shown), 1) - 0.4, -0.6)
        figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
        figure.suptitle(title)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return text.getvalue()
