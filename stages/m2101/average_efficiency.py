"""Mean spectral efficiency per cell, and the warnings that the batches have counted up."""

import pandas as pd

from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.method import NOTES, Frames
from specneed.stages.m2101.network.bands import occupied
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.cases import each_case, notes_of
from specneed.stages.m2101.schema.settings import Averaging
from specneed.stages.m2101.statistics.tallies import means, warnings


def _average(settings: Averaging, tallies: pd.DataFrame) -> Frames:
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
    return {"efficiency": efficiency, NOTES: notes_of(warnings(tallies))}


def average_efficiency(tallies: pd.DataFrame, settings: Averaging) -> Frames:
    """A loaded cell's throughput over the channel's width, while this direction is on the air."""
    return each_case(_average, settings, tallies)
