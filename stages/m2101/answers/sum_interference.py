"""Section 7: the aggregate interference of all places and deployments, and I/N."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.stages.common.joins import codes, floats
from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m2101.external import places
from specneed.stages.m2101.network.bands import span_of
from specneed.stages.m2101.schema.cases import each_case, frame_of, no_rows, notes_of
from specneed.stages.m2101.schema.external_results import (
    CONTRIBUTIONS,
    REFERENCE_SAMPLES,
    VICTIM_SAMPLES,
    VICTIM_SUMMARY,
)
from specneed.stages.m2101.schema.external_settings import Surroundings
from specneed.stages.m2101.schema.external_tables import MAIN
from specneed.stages.m2101.schema.settings import Band, Role, Seed
from specneed.stages.radio.decibels import decibels, linear, noise_mw, restored, stored

_SNAPSHOTS_PER_NETWORK = 10  # with fewer, the sample's own error is over a third of the spread
_MOST_ERROR = 0.12  # of an area's mean: half a decibel
_MOST_DRAWS = 1e11
_OUTPUTS = (VICTIM_SAMPLES, VICTIM_SUMMARY, REFERENCE_SAMPLES, CONTRIBUTIONS)


class Summation(Seed, Role, Surroundings):
    band: Band


class _Pools(NamedTuple):
    """One deployment."""

    names: list[str]  # of the places
    each_mw: Floats  # one network's interference, as (places, snapshots)
    copies: Floats  # m, at each place
    stations: float  # n, of one network


def stations_in(
    area_km2: Floats, built_up_pct: Floats, covered_pct: float, stations_per_km2: float
) -> Floats:
    """N = A · R_b · R_a · D_s."""
    return area_km2 * built_up_pct / 100 * covered_pct / 100 * stations_per_km2


def _tile_stations(tiles: pd.DataFrame, rollout: pd.Series) -> Floats:
    built_up_pct = tiles["built_up_pct"].fillna(rollout["built_up_pct"]).to_numpy(np.float64)
    density = rollout["covered_pct"], rollout["stations_per_km2"]
    stations, people = (
        stations_in(floats(tiles, "area_km2"), built_up_pct, *density),
        floats(tiles, "population"),
    )
    return stations if np.isnan(people).any() else stations.sum() * people / people.sum()


def _pools(settings: Summation, name: str, samples: pd.DataFrame, tables: Frames) -> _Pools:
    place, snapshot = samples["segment"].cat.remove_unused_categories(), samples["snapshot"]
    names, stations = list(place.cat.categories), float(samples["stations"].mean())
    each_mw = np.zeros((len(names), snapshot.max() + 1))
    each_mw[codes(place), snapshot] = linear(restored(floats(samples, "interference_dbm")))
    copies = dict(zip(tables["segments"]["segment"], tables["segments"]["copies"], strict=True))
    if len(tiles := places.tiles_of(settings.area, tables)):
        rollout = tables["rollout"][tables["rollout"]["deployment"] == name].iloc[0]
        networks = _tile_stations(tiles, rollout) / (stations or math.inf)
        copies = dict(zip(tiles["tile"], networks, strict=True))
    return _Pools(
        names, each_mw, np.array([copies.get(each, 1.0) for each in names], float), stations
    )


def _shuffled(pool_mw: Floats, held: int, random: np.random.Generator) -> Floats:
    """In an order of its own, within each run of `held` snapshots."""
    if held >= len(pool_mw):
        return random.permutation(pool_mw)
    whole = len(pool_mw) // held * held
    runs = random.permuted(pool_mw[:whole].reshape(-1, held), axis=1)
    return np.append(runs, random.permutation(pool_mw[whole:]))


def aggregate_mw(
    pools_mw: Floats, copies: Floats, held: int, random: np.random.Generator
) -> Floats:
    """Every network but the first takes the snapshots in an order of its own.

    A part of a network is there with that chance, so no tile is rounded away.
    """
    total_mw, first = np.zeros(pools_mw.shape[1]), True
    for pool_mw, count in zip(pools_mw, copies, strict=True):
        for copy in range(math.ceil(count)):
            own_mw, first = pool_mw if first else _shuffled(pool_mw, held, random), False
            is_part = count - copy < 1
            total_mw += own_mw * (random.random(len(own_mw)) < count - copy) if is_part else own_mw
    return total_mw


def _total_mw(pools: Iterable[_Pools], held: int, seed: int) -> Floats:
    """The draws depend on no power, so every part of the victim's band sums the same snapshots."""
    random = np.random.default_rng(seed)
    each_mw = [aggregate_mw(each.each_mw, each.copies, held, random) for each in pools]
    return np.asarray(np.sum(each_mw, axis=0))


def _reference_samples(
    settings: Summation, deployments: list[str], held: int, tables: Frames
) -> Iterator[dict[str, Floats | Integers]]:
    """In each snapshot, the window that takes most."""
    for width_mhz, rows in tables["window_samples"].groupby("reference_mhz"):
        each_mw = []
        for _, own in rows.groupby("centre_mhz"):
            pools = (
                _pools(settings, name, own[own["deployment"] == name], tables)
                for name in deployments
            )
            each_mw.append(_total_mw(pools, held, settings.seed))
        most_mw = np.max(each_mw, axis=0)
        yield {
            "reference_mhz": np.full(len(most_mw), width_mhz),
            "snapshot": np.arange(len(most_mw)),
            "interference_dbm": stored(decibels(most_mw)),
        }


def _contributions(pools: dict[str, _Pools]) -> pd.DataFrame:
    rows = pd.concat(
        pd.DataFrame(
            {
                "deployment": name,
                "segment": each.names,
                "networks": each.copies,
                "stations": each.copies * each.stations,
                "mean_mw": each.copies * each.each_mw.mean(axis=1),
            }
        )
        for name, each in pools.items()
    )
    mean_mw = rows.pop("mean_mw").to_numpy()
    shares_pct = 100 * mean_mw / (mean_mw.sum() or math.inf)
    return rows.assign(mean_interference_dbm=stored(decibels(mean_mw)), share_pct=shares_pct)


def _doubts(summary: dict[str, float], count: int, has_tiles: bool) -> Iterator[tuple[str, str]]:
    networks = summary["networks"]
    error = float(linear(summary["mean_error_dbm"] - summary["mean_interference_dbm"]))
    if summary["trials"] < count:
        yield (
            "held",
            (
                "all networks share the victim's place, its pointing or the weather, so each draw"
                f" of those is held for {places.HELD_SNAPSHOTS} snapshots, and only"
                f" {summary['trials']:,} trials are independent; that widens the intervals, and the"
                " sum's spread"
            ),
        )
    elif has_tiles and error > _MOST_ERROR:
        yield (
            "segments",
            (
                f"the area's mean interference has a standard error of {100 * error:.0f} %, since"
                " few strong snapshots govern it; use"
                f" snapshots={math.ceil(count * (error / _MOST_ERROR) ** 2)} or more"
            ),
        )
    elif summary["shares_error"] and not has_tiles and count < _SNAPSHOTS_PER_NETWORK * networks:
        yield (
            "segments",
            (
                f"{networks} networks are built from only {count} snapshots, so the error of their"
                " mean rivals the spread of their sum; use"
                f" snapshots={_SNAPSHOTS_PER_NETWORK * networks} or more"
            ),
        )


def _sum(settings: Summation, **tables: pd.DataFrame) -> Frames:
    if settings.role != "interferer":
        return {**{table.name: no_rows(table) for table in _OUTPUTS}, NOTES: notes_of([])}
    members = sorted(tables["mix_samples"].groupby("deployment", observed=True))
    samples = {MAIN: tables["segment_samples"]} | {str(name): rows for name, rows in members}
    pools = {name: _pools(settings, name, rows, tables) for name, rows in samples.items()}
    parts, count = _contributions(pools), pools[MAIN].each_mw.shape[1]
    if (networks := parts["networks"].sum()) * count > _MOST_DRAWS:
        limit = f"over the limit of {_MOST_DRAWS:,.0f}; use fewer snapshots or a larger network"
        raise InputError(f"{networks:,.0f} networks x {count:,} snapshots are {limit}")
    has_tiles = len(places.tiles_of(settings.area, tables)) > 0
    is_held = places.has_places(settings.area, tables) and places.shares_a_state(settings)
    held = places.HELD_SNAPSHOTS if is_held else count
    total_mw = _total_mw(pools.values(), held, settings.seed)
    weighted_mw = np.sum([each.copies @ each.each_mw for each in pools.values()], axis=0)
    error_mw = weighted_mw.std() / np.sqrt(max(count - 1, 1))

    victim = settings.victim
    own = span_of(victim.frequency_mhz, victim.bandwidth_mhz, settings.band)
    noise_dbm = float(decibels(noise_mw(victim.noise_temperature_k, own.width_mhz)))
    level_dbm, (mean_dbm, error_dbm) = (
        stored(decibels(total_mw)),
        stored(decibels([total_mw.mean(), error_mw])),
    )
    summary = {
        "noise_dbm": noise_dbm,
        "mean_interference_dbm": mean_dbm,
        "mean_error_dbm": error_dbm,
        "networks": math.ceil(networks - 1e-9),
        "stations": parts["stations"].sum(),
        "trials": math.ceil(count / held) if is_held else count,
        "shares_error": not is_held
        and any(np.ceil(each.copies).sum() > 1 for each in pools.values()),
    }
    columns = {"interference_dbm": level_dbm, "i_over_n_db": level_dbm - noise_dbm}
    return {
        "victim_samples": pd.DataFrame({"snapshot": np.arange(count), **columns}),
        "victim_summary": pd.DataFrame([summary]),
        "reference_samples": frame_of(
            REFERENCE_SAMPLES, _reference_samples(settings, list(pools), held, tables)
        ),
        "contributions": parts,
        NOTES: notes_of(_doubts(summary, count, has_tiles)),
    }


def sum_interference(settings: Summation, **tables: pd.DataFrame) -> Frames:
    return each_case(_sum, settings, **tables)


SUM_INTERFERENCE = Step(
    sum_interference,
    inputs={
        **dict.fromkeys(("segment_samples", "mix_samples", "window_samples"), ALL),
        **dict.fromkeys(("tiles", "rollout"), ALL),
        "segments": ("copies",),
    },
    outputs=_OUTPUTS,
    settings=Summation,
    equations="7, 15",
    rows_per_partition=1,
)
