"""The inverse question: how many users does a given band serve?"""

from collections.abc import Callable

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, floats, look_up, notes, refuse
from specneed.stages.common.regions import PLACE
from specneed.stages.common.rounding import Floats, at_most, ratio
from specneed.stages.m1390 import tables
from specneed.stages.m1390.settings import Band
from specneed.stages.m1390.size_spectrum import mhz_per_channel
from specneed.stages.m1390.sum_spectrum import adjustment, speech_erlang
from specneed.stages.m1390.tables import SERVED
from specneed.stages.teletraffic.erlang_b import MOST_ERLANG, group_channels

_LEAST_ERLANG = 1e-9  # in the busiest group, where the search starts
_DIGITS = 6  # so that the printed factor, typed into a new run, fits too
_HALVINGS = 28  # narrow 16 decades down to _DIGITS digits


def count_users(spectrum: pd.DataFrame, traffic: pd.DataFrame, settings: Band) -> Frames:
    """Scale all users alike until eq. 14 is about to exceed the band. Pinned counts are ignored."""
    if settings.available_mhz is None:
        return {"served": pd.DataFrame(columns=[CASE, *SERVED.by_name])}
    band_mhz, cases = settings.available_mhz, Groups(spectrum, [CASE])
    needed_mhz = _response(spectrum, cases, settings)
    per_erlang = ratio(1.0, cases.max(spectrum["group_erlang"]))
    low, high = _significant(_LEAST_ERLANG * per_erlang), _significant(MOST_ERLANG * per_erlang)
    _refuse_unbounded(cases.keys[at_most(needed_mhz(high), band_mhz)], band_mhz)
    least_mhz = needed_mhz(low)
    for _ in range(_HALVINGS):
        middle = _significant(np.sqrt(low) * np.sqrt(high))
        fits = at_most(needed_mhz(middle), band_mhz)
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)
    factor = np.where(at_most(needed_mhz(low), band_mhz), low, 0.0)

    rows = look_up(spectrum, traffic, ["environment", "service", "direction"], "traffic")
    users = factor[cases.ids] * floats(rows, "users_per_cell")
    served = rows.assign(
        available_mhz=band_mhz,
        used_mhz=needed_mhz(factor)[cases.ids],
        user_factor=factor[cases.ids],
        users_per_cell=users,
        users_per_km2=users / rows["cell_area_km2"],
    )
    too_narrow = (
        (case, "band too narrow", f"{band_mhz:g} MHz serve nobody: the first channels take {mhz:g}")
        for case, mhz in zip(cases.keys[CASE][factor == 0], least_mhz[factor == 0], strict=True)
    )
    return {"served": served, NOTES: notes(too_narrow)}


def _response(spectrum: pd.DataFrame, cases: Groups, settings: Band) -> Callable[[Floats], Floats]:
    """Eq. 9-14 as a function of a factor on each case's users."""
    erlang, blocking = floats(spectrum, "group_erlang"), floats(spectrum, "blocking_pct") / 100
    channel_mhz = floats(spectrum, "weight") * mhz_per_channel(spectrum)
    speech = speech_erlang(spectrum, cases)

    def needed_mhz(factor: Floats) -> Floats:
        channels = group_channels(erlang * factor[cases.ids], blocking)
        return adjustment(speech * factor, settings) * cases.sum(channels * channel_mhz)

    return needed_mhz


def _significant(values: Floats) -> Floats:
    return np.array([float(f"{value:.{_DIGITS}g}") for value in values])


def _refuse_unbounded(cases: pd.DataFrame, band_mhz: float) -> None:
    cause = (
        f"available_mhz: no number of users fills {band_mhz:g} MHz, up to the limit of "
        f"{MOST_ERLANG:,.0f} Erl per group; check the unit and the usage, or leave the setting out"
    )
    refuse((case, Problem(cause)) for case in cases[CASE])


COUNT_USERS = Step(
    count_users,
    inputs={"spectrum": ALL, "traffic": ALL},
    outputs=(tables.SERVED,),
    per=PLACE,
    settings=Band,
    equations="6-14, inverted",
)
