"""Mean spectral efficiency per cell, and the warnings that the batches have counted up."""

from collections.abc import Iterator

import pandas as pd

from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.stages.m2101.network.bands import occupied
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.cases import each_case, notes_of
from specneed.stages.m2101.schema.settings import Averaging
from specneed.stages.m2101.statistics.tallies import means, warnings

_MOST_OUT_OF_SERVICE = 0.2


def _doubts(
    settings: Averaging, mean: dict[str, float], snapshots: pd.DataFrame
) -> Iterator[tuple[str, str]]:
    links, out, weak = (snapshots[name].sum() for name in ("links", "out_of_service", "too_weak"))
    if out > _MOST_OUT_OF_SERVICE * links:
        cause = (
            "most are too weak against the noise alone, so check the power, the cells' size and "
            "ue.indoor_pct"
            if 2 * weak > out
            else "the network's own interference drowns most, so check the load, the antennas and "
            "how UEs attach"
        )
        yield (
            "out_of_service",
            (
                f"{100 * out / links:.0f} % of the {settings.link}s have too low a SINR for any "
                f"throughput, even without the other system: {cause}"
            ),
        )
    if crowded := mean.get("crowded_hot_spots"):
        yield (
            "crowded_hot_spots",
            (
                f"{100 * crowded:.3g} % of the hot spots found no room and were left to overlap "
                "or stand near a site, which lowers the SINR; lower small_cells.cell_radius_m or "
                "hot_spots_per_cell"
            ),
        )


def _average(settings: Averaging, tallies: pd.DataFrame, snapshots: pd.DataFrame) -> Frames:
    mean, band, rows = means(tallies), settings.band, []
    if "efficiency_all" not in mean:
        raise InputError("no UE was served in any snapshot; raise load.pct, on_pct or snapshots")
    used = occupied(band, settings.users.scheduled).width_mhz / band.bandwidth_mhz
    for tier in tables.EFFICIENCY.by_name["tier"].choices:
        if (alone := mean.get(f"efficiency_{tier}")) is not None:
            interfered = mean.get(f"interfered_{tier}", alone)
            loss_pct = 100 * (1 - interfered / alone) if alone else 0.0
            rows.append((tier, settings.link, used * alone, used * interfered, loss_pct))
    efficiency = pd.DataFrame(rows, columns=[*tables.EFFICIENCY.by_name])
    return {
        "efficiency": efficiency,
        NOTES: notes_of([*warnings(tallies), *_doubts(settings, mean, snapshots)]),
    }


def average_efficiency(
    tallies: pd.DataFrame, snapshot_samples: pd.DataFrame, settings: Averaging
) -> Frames:
    """A loaded cell's throughput over the channel's width, while this direction is on the air."""
    return each_case(_average, settings, tallies, snapshot_samples)


AVERAGE_EFFICIENCY = Step(
    average_efficiency,
    inputs={"tallies": ALL, "snapshot_samples": ("links", "out_of_service", "too_weak")},
    outputs=(tables.EFFICIENCY,),
    settings=Averaging,
)
