"""The charts that only M.2101 has: its layout, and a distribution against its criterion."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from specneed.flows.presenting.drawing import (
    DASHES,
    GREY,
    INK,
    add_legend,
    colour_of,
    drawn,
    fitted,
    legend_label,
    new_axes,
)
from specneed.flows.presenting.formatting import number

MOST_POINTS = 1_500  # of one kind
_MOST_NAMES = 8
OTHER_SYSTEM = ("victim", "interferer", "segment")
_KINDS = {
    "ue": ("served UE", ".", 4),
    "bs": ("station", "^", 5),
    "small_bs": ("small cell", "s", 3),
    "segment": ("segment or tile", "h", 6),
    "victim": ("victim", "*", 10),
    "interferer": ("interferer", "X", 7),
}


def _map(unit: str) -> Axes:
    axes = new_axes(4, xlabel=f"East, {unit}", ylabel=f"North, {unit}")
    axes.set_aspect("equal", adjustable="datalim")
    axes.locator_params(nbins=6)
    return axes


def _add_points(axes: Axes, rows: pd.DataFrame, metres_per_unit: float) -> None:
    for kind, (name, marker, size) in _KINDS.items():
        own = rows[rows["kind"] == kind]
        for active in (False, True):
            places = own.loc[own["active"] == active, ["x_m", "y_m"]].drop_duplicates()
            if len(places):
                label = name if active else f"idle {name}"
                if len(places) > MOST_POINTS:
                    label += f", {MOST_POINTS:,} of {len(places):,}"
                    places = places.sample(MOST_POINTS, random_state=0)
                x, y = places.to_numpy().T / metres_per_unit
                tint = colour_of(name) if active else GREY
                axes.plot(x, y, marker, color=tint, markersize=size, label=legend_label(label))


@drawn
def network_map(layout: pd.DataFrame) -> Axes:
    axes, network = _map("m"), layout[~layout["kind"].isin(OTHER_SYSTEM)]
    sectors = network[network["kind"] == "bs"].dropna(subset="bearing_deg")
    if 0 < len(sectors) <= MOST_POINTS:
        length_m = max(np.ptp(network["x_m"]), np.ptp(network["y_m"])) / 30
        bearing, gap = np.radians(sectors["bearing_deg"]), np.full(len(sectors), np.nan)
        x = np.array([sectors["x_m"], sectors["x_m"] + length_m * np.sin(bearing), gap])
        y = np.array([sectors["y_m"], sectors["y_m"] + length_m * np.cos(bearing), gap])
        for active, colour in ((False, "#c5cad0"), (True, colour_of("station"))):
            own = (sectors["active"] == active).to_numpy()
            axes.plot(x[:, own].T.ravel(), y[:, own].T.ravel(), color=colour, linewidth=1.2)
    _add_points(axes, network, 1)
    add_legend(axes)
    return axes


@drawn
def surroundings_map(layout: pd.DataFrame) -> Axes:
    axes, is_other = _map("km"), layout["kind"].isin(OTHER_SYSTEM)
    network, others = layout[~is_other], layout[is_other]
    x, y = (network[name].agg(["min", "max"]).to_numpy() / 1000 for name in ("x_m", "y_m"))
    outline = (x[[0, 1, 1, 0, 0]], y[[0, 0, 1, 1, 0]])
    axes.plot(
        *outline, color=colour_of("station"), linewidth=2, label=legend_label("simulated network")
    )
    _add_points(axes, others, 1000)
    named = others[others["kind"] == "interferer"]
    for name, x_m, y_m in named[["name", "x_m", "y_m"]].to_numpy()[
        : _MOST_NAMES * (len(named) <= _MOST_NAMES)
    ]:
        axes.annotate(
            fitted(name, 16, 1),
            (x_m / 1000, y_m / 1000),
            (0, 6),
            textcoords="offset points",
            ha="center",
            color=INK,
        )
    axes.margins(0.15)
    axes.grid()
    add_legend(axes)
    return axes


@drawn
def tail_chart(
    series: Mapping[str, tuple[Any, Any]],
    xlabel: str,
    ylabel: str,
    limit: float,
    allowed_pct: float,
) -> Axes:
    """The share of the samples beyond each level, on a scale that shows a rare one."""
    axes = new_axes(2.9, xlabel=xlabel, ylabel=ylabel, yscale="log")
    for (name, (x, y)), dash in zip(series.items(), cycle(DASHES)):
        axes.plot(
            x, y, color=colour_of(name), linestyle=dash, label=legend_label(name or "simulated")
        )
    unit = xlabel.rpartition(", ")[2]
    axes.axvline(limit, color=INK, linewidth=0.6)
    axes.axhline(allowed_pct, color=INK, linewidth=0.6)
    label = legend_label(f"criterion: {limit:.4g} {unit} for {number(allowed_pct)} %")
    axes.plot([limit], [allowed_pct], "D", color=INK, label=label)
    axes.set_ylim(min(axes.get_ylim()[0], allowed_pct / 2), 100)
    axes.yaxis.set_major_formatter(lambda value, _: number(value))
    axes.yaxis.set_minor_formatter("")
    axes.grid()
    add_legend(axes)
    return axes
