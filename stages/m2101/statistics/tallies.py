"""Totals that batches add up: sums for means, and counts of what the user must be told."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.stages.common.rounding import Flags

# Tally -> its warning, and the share (%) above which it is given.
WARNINGS = {
    "empty_sub_bands": (
        "{} of the active cells' sub-bands found no UE and stayed silent, which lowers "
        "interference; raise users.drop_factor",
        1.0,
    ),
    "network_range": (
        "{} of the paths within the network lie outside the distances for which their loss "
        "model is stated; it was extended",
        0.0,
    ),
    "external_range": (
        "{} of the paths to the other system lie outside the distances for which their loss "
        "model is stated; it was extended",
        0.0,
    ),
    "co_sited": (
        "{} of the paths to the other system are shorter than 1 m, where no loss model or antenna "
        "pattern holds; move it, or change its height",
        0.0,
    ),
    "clutter_range": (
        "{} of the paths in clutter are outside P.2108's range (terrestrial: under 250 m, or 1 km "
        "for both ends; slant: downwards) and got no clutter loss, or that of one end",
        0.0,
    ),
    "beyond_horizon": (
        "{} of the paths to the other system pass below the horizon, and their loss has no "
        "diffraction; for that, set external_path.path_loss=p452",
        0.0,
    ),
    "beyond_profile": (
        "{} of the paths to the other system are longer than their terrain profile; it was "
        "continued level",
        0.0,
    ),
    "hidden_by_earth": ("{} of the paths to the station in orbit are cut off by the Earth", 0.0),
}


class Tallies:
    def __init__(self) -> None:
        self._totals: dict[str, tuple[float, int]] = {}

    def add(self, name: str, total: float, count: int) -> None:
        before = self._totals.get(name, (0.0, 0))
        self._totals[name] = before[0] + float(total), before[1] + int(count)

    def add_flags(self, name: str, flags: Flags) -> None:
        self.add(name, int(np.count_nonzero(flags)), len(flags))

    def frame(self) -> pd.DataFrame:
        rows = [(name, *sums) for name, sums in self._totals.items()]
        return pd.DataFrame(rows, columns=["tally", "total", "count"])


def means(tallies: pd.DataFrame) -> dict[str, float]:
    """Each tally's mean over all batches, if anything was counted."""
    sums = tallies.groupby("tally", observed=True)[["total", "count"]].sum()
    return {str(name): total / count for name, total, count in sums.itertuples() if count}


def warnings(tallies: pd.DataFrame) -> Iterator[tuple[str, str]]:
    for name, share in means(tallies).items():
        if name in WARNINGS and 100 * share > WARNINGS[name][1]:
            yield name, WARNINGS[name][0].format(f"{100 * share:.3g} %")
