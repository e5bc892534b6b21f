"""The inverse question: how many users does a given band serve?"""

from collections.abc import Callable, Iterator
from functools import partial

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
from specneed.stages.m1390.sum_spectrum import BETA_BLOCKING_PCT, adjustment, speech_erlang
from specneed.stages.m1390.tables import SERVED
from specneed.stages.teletraffic.erlang_b import MOST_ERLANG, channels_for, group_channels

_LEAST_ERLANG = 1e-9  # in the busiest group, where the search starts
_DIGITS = 6  # so that the printed factor, typed into a new run, fits too
_HALVINGS = 28  # narrow 16 decades down to _DIGITS digits


def count_users(spectrum: pd.DataFrame, traffic: pd.DataFrame, settings: Band) -> Frames:
    """The largest factor on all users at which eq. 14 fits the band. Pinned counts are ignored."""
    if settings.available_mhz is None:
        return {"served": pd.DataFrame(columns=[CASE, *SERVED.by_name])}
    band_mhz, cases = settings.available_mhz, Groups(spectrum, [CASE])
    need = _Need(spectrum, cases, settings)
    per_erlang = ratio(1.0, cases.max(spectrum["group_erlang"]))
    low, high = _significant(_LEAST_ERLANG * per_erlang), _significant(MOST_ERLANG * per_erlang)
    _refuse_unbounded(cases.keys[at_most(need.mhz(high), band_mhz)], band_mhz)
    # β falls as S(E_s) grows, so the need may fall before it rises. With S(E_s) held at its value
    # for `high`, it only rises and is no higher: whatever that does not fit can be ruled out.
    searching = np.ones(cases.count, dtype=bool)
    while searching.any():
        bound = partial(need.mhz, pooled=need.pooled(high))
        high = np.where(searching, _last_that_fits(bound, band_mhz, low, high), high)
        searching = (high > low) & ~at_most(need.mhz(high), band_mhz)
    factor = np.where(at_most(need.mhz(high), band_mhz), high, 0.0)

    rows = look_up(spectrum, traffic, ["environment", "service", "direction"], "traffic")
    users = factor[cases.ids] * floats(rows, "users_per_cell")
    served = rows.assign(
        available_mhz=band_mhz,
        used_mhz=need.mhz(factor)[cases.ids],
        user_factor=factor[cases.ids],
        users_per_cell=users,
        users_per_km2=users / rows["cell_area_km2"],
    )
    first = cases.keys.assign(
        factor=factor, mhz=need.mhz(low), pinned=cases.max(spectrum["pinned"])
    )
    return {"served": served, NOTES: notes(_doubts(first, band_mhz))}


def _doubts(cases: pd.DataFrame, band_mhz: float) -> Iterator[tuple[int, str, str]]:
    for case, factor, mhz, pinned in cases.itertuples(index=False):
        if factor == 0:
            yield (
                case,
                "band too narrow",
                f"{band_mhz:g} MHz serve nobody: the first channels take {mhz:g}",
            )
        elif not at_most(mhz, band_mhz):
            yield (
                case,
                "few users",
                f"{band_mhz:g} MHz do not serve every smaller number of users: β rises as"
                f" traffic falls, and the first channels take {mhz:.4g}",
            )
        if pinned:
            yield (
                case,
                "pinned and served",
                "the table served ignores usage.group_channels, since pinned counts do not"
                " follow the users; a run with those users and the pins needs other MHz",
            )


class _Need:
    """Eq. 9-14 as a function of a factor on each case's users."""

    def __init__(self, spectrum: pd.DataFrame, cases: Groups, settings: Band) -> None:
        self._cases, self._settings = cases, settings
        self._erlang = floats(spectrum, "group_erlang")
        self._blocking = floats(spectrum, "blocking_pct") / 100
        self._channel_mhz = floats(spectrum, "weight") * mhz_per_channel(spectrum)
        self._speech = speech_erlang(spectrum, cases)

    def pooled(self, factor: Floats) -> Floats:
        """S(E_s) of eq. 13."""
        return channels_for(self._speech * factor, BETA_BLOCKING_PCT / 100).astype(np.float64)

    def mhz(self, factor: Floats, pooled: Floats | None = None) -> Floats:
        """With `pooled` in the place of S(E_s). Splitting never saves a channel, so β ≥ 1."""
        channels = group_channels(self._erlang * factor[self._cases.ids], self._blocking)
        beta = adjustment(self._speech * factor, self._settings, pooled=pooled)
        return np.maximum(beta, 1) * self._cases.sum(channels * self._channel_mhz)


def _last_that_fits(
    needed_mhz: Callable[[Floats], Floats], band_mhz: float, low: Floats, high: Floats
) -> Floats:
    """By bisection, for a need that only rises and does not fit at `high`; `low` if none fits."""
    for _ in range(_HALVINGS):
        middle = _significant(np.sqrt(low) * np.sqrt(high))
        fits = at_most(needed_mhz(middle), band_mhz)
        low, high = np.where(fits, middle, low), np.where(fits, high, middle)
    return low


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
