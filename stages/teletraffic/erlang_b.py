"""Erlang B: blocking, and the channels for a load.

Arguments broadcast. Blocking is a probability, and a target lies strictly between 0 and 1. The
cost does not grow with the load, since no function recurses over the channels.
"""

from collections.abc import Sequence

import numpy as np
import numpy.typing as npt
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import describe, refuse
from specneed.stages.common.rounding import Floats, Integers, at_most, ceiling

MOST_ERLANG = 1e7  # the largest load that the methods accept, and that the tests reach

_OVERLOAD_DEVIATIONS = 5.0
_FRACTION_TERMS = 30  # converges to the last digit beyond _OVERLOAD_DEVIATIONS
_STIRLING_FROM = 100


def blocking(erlang: npt.ArrayLike, channels: npt.ArrayLike) -> Floats:
    """B(A, N), the share of calls lost when A Erl are offered to N channels; 0 for no traffic."""
    load, count = _broadcast(erlang, channels)
    lost = np.zeros(load.shape)
    overloaded = load - count > _OVERLOAD_DEVIATIONS * np.sqrt(load)
    ordinary = (load > 0) & ~overloaded
    lost[ordinary] = _poisson_ratio(load[ordinary], count[ordinary])
    if overloaded.any():
        lost[overloaded] = _continued_fraction(load[overloaded], count[overloaded])
    return np.minimum(lost, 1.0)


def channels_for(erlang: npt.ArrayLike, target: npt.ArrayLike) -> Integers:
    """The fewest channels that block at most `target` of A Erl; none for no traffic."""
    load, most_lost = _broadcast(erlang, target)
    _require_probability(most_lost)
    # N channels carry less than N Erl, which bounds N from below.
    too_few = np.maximum(np.floor(load * (1 - most_lost)) - 1, 0)
    enough = np.ceil(load + np.sqrt(load))
    while not (met := at_most(blocking(load, enough), most_lost)).all():
        enough = np.where(met, enough, 2 * enough - too_few)
    while (enough - too_few > 1).any():
        middle = np.ceil((too_few + enough) / 2)
        met = at_most(blocking(load, middle), most_lost)
        too_few, enough = np.where(met, too_few, middle), np.where(met, middle, enough)
    return np.asarray(enough, dtype=np.int64)


def unrounded_channels(erlang: npt.ArrayLike, target: npt.ArrayLike) -> Floats:
    """`channels_for` without its steps: log B is interpolated between the last two counts."""
    load, most_lost = _broadcast(erlang, target)
    whole = channels_for(load, most_lost)
    before, after = (
        np.log(np.maximum(blocking(load, count), np.finfo(np.float64).tiny))
        for count in (np.maximum(whole - 1, 0), whole)
    )
    spare = (np.log(most_lost) - after) / np.where(before > after, before - after, np.inf)
    return np.asarray(whole - np.clip(spare, 0, 1))


def group_channels(load: Floats, target: Floats, *, rounded: bool = True) -> Floats:
    """Channels for each load: by Erlang B, or with no target (packets) the load rounded up."""
    circuit = ~np.isnan(target)
    channels = ceiling(load) if rounded else load.copy()
    size = channels_for if rounded else unrounded_channels
    channels[circuit] = size(load[circuit], target[circuit])
    return channels


def refuse_beyond_limit(
    rows: pd.DataFrame, keys: Sequence[str], load: npt.ArrayLike, units: str, table: str = ""
) -> None:
    """`keys` name a row, and `units` the inputs that most likely made its load too large."""
    beyond = rows[[CASE, *keys]].assign(load=np.asarray(load))[~np.less_equal(load, MOST_ERLANG)]
    limit = f"the limit is {MOST_ERLANG:,.0f}; check the units of {units}"
    refuse(
        (
            case,
            Problem(
                f"{describe(keys, labels)} has traffic for {own:.3g} channels, and {limit}",
                table=table,
            ),
        )
        for case, *labels, own in beyond.itertuples(index=False)
    )


def _broadcast(first: npt.ArrayLike, second: npt.ArrayLike) -> tuple[Floats, Floats]:
    one, other = np.broadcast_arrays(np.asarray(first, np.float64), np.asarray(second, np.float64))
    if not all(((each >= 0) & (each < 2.0**50)).all() for each in (one, other)):
        raise ValueError("Erlang B needs loads, channels and targets from 0 to 2**50")
    return one, other


def _require_probability(target: Floats) -> None:
    if not ((target > 0) & (target < 1)).all():
        raise ValueError("a blocking target must lie strictly between 0 and 1")


def _poisson_ratio(load: Floats, count: Floats) -> Floats:
    """B = P(X = N) / P(X <= N), for a Poisson X of mean A."""
    from scipy.special import gammaincc, gammaln

    plain = count * np.log(load) - load - gammaln(count + 1)
    # The plain form subtracts terms of size N log N; Stirling's series keeps the digits.
    n = np.maximum(count, _STIRLING_FROM)
    with np.errstate(over="ignore"):
        deviance = n * np.log1p((n - load) / load) - (n - load)
    stirling = -deviance - np.log(2 * np.pi * n) / 2 - (1 - 1 / (30 * n**2)) / (12 * n)
    log_mass = np.where(count < _STIRLING_FROM, plain, stirling)
    return np.asarray(np.exp(log_mass) / gammaincc(count + 1, load))


def _continued_fraction(load: Floats, count: Floats) -> Floats:
    """B from Legendre's fraction for the incomplete gamma function, where P(X <= N) underflows."""
    tail = np.zeros(load.shape)
    for k in range(_FRACTION_TERMS, 0, -1):
        tail = k * np.maximum(count + 1 - k, 0) / (load - count + 2 * k + tail)
    return (load - count + tail) / load
