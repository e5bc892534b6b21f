"""Faults across settings and tables, found before anything is simulated."""

import math
from collections.abc import Iterator
from itertools import product

import pandas as pd

from specneed.pipeline.schema.errors import InputError, Problem
from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.stages.m2101.external import checks as other
from specneed.stages.m2101.network import bands
from specneed.stages.m2101.network.layout import mean_stations
from specneed.stages.m2101.network.tiers import deployed_tiers, imt_heights_m
from specneed.stages.m2101.schema.cases import each_case, notes_of
from specneed.stages.m2101.schema.external_tables import FOR_CHECKS
from specneed.stages.m2101.schema.settings import Study
from specneed.stages.m2101.unused import (
    tabulated_paths,
    unused_inputs,
    unused_settings,
)
from specneed.stages.radio.validity import misuses


def _network_faults(s: Study, sites: pd.DataFrame) -> Iterator[str]:
    users, small = s.users, s.small_cells
    if s.topology == "sites" and not len(sites):
        yield "topology is sites, but the table `sites` is missing or empty"
    if bands.blocks_per_ue(s.band, users.scheduled) < 1:
        yield f"the channel has fewer resource blocks than users.scheduled, {users.scheduled}"
    if users.attachment == "own_cell" and users.drop == "area":
        yield "users.attachment=own_cell needs users.drop=cell or wedge"
    if users.drop == "wedge" and s.topology in ("manhattan", "indoor"):
        yield f"users.drop=wedge would put UEs outside the {s.topology} layout; use area or cell"
    has_macro = s.topology in ("macro", "heterogeneous") and "bs" in deployed_tiers(s)
    if has_macro and s.bs.min_distance_m > s.macro.site_distance_m / 3:
        yield "bs.min_distance_m must be at most a third of macro.site_distance_m"
    if s.topology == "heterogeneous" and s.small_bs.min_distance_m >= small.cell_radius_m:
        yield "small_bs.min_distance_m must be below small_cells.cell_radius_m"
    if s.topology == "sites" and (sites["radius_m"] <= s.bs.min_distance_m).any():
        yield "every radius_m in `sites` must be above bs.min_distance_m"
    counts = small.clusters_per_cell, small.cells_per_cluster
    if (
        s.topology == "heterogeneous"
        and small.placement == "uniform"
        and any(n % 1 for n in counts)
    ):
        yield "the uniform placement needs whole clusters_per_cell and cells_per_cluster"
    if s.topology == "indoor" and max(s.bs.height_m, s.ue.height_m) > s.indoor.floor_height_m:
        yield "indoors, bs.height_m and ue.height_m must be at most indoor.floor_height_m"
    if s.uplink.min_power_dbm > s.ue.power_dbm:
        yield "uplink.min_power_dbm must be at most ue.power_dbm"


def _size_faults(s: Study, sites: pd.DataFrame, others: int) -> Iterator[str]:
    stations, users = mean_stations(s, sites), s.users
    active = stations * (s.load.up_to_pct or s.load.pct) / 100
    links = active * users.scheduled
    dropped = stations * users.scheduled * users.drop_factor * (users.attachment != "own_cell")
    copies = 7 if s.topology in ("macro", "heterogeneous") else 1
    paths = copies * (stations * dropped + active * links) + links * others
    for size, limit, what, remedy in (
        (stations, 1e4, "stations", "simulate a part, and repeat it with `segments`"),
        (max(dropped, links), 1e6, "UEs in a snapshot", "lower users.drop_factor or scheduled"),
        (paths * s.snapshots, 1e14, "paths in all", "use fewer snapshots or stations"),
        (links * s.snapshots * s.keep_links, 1e8, "link samples", "set keep_links=false"),
    ):
        if size > limit:
            yield f"about {size:,.0f} {what} are over the limit of {limit:,.0f}; {remedy}"


def _table_faults(s: Study, losses: pd.DataFrame) -> Iterator[Problem]:
    for path in sorted(tabulated_paths(s)):
        if (losses["path"] == path).sum() < 2:
            yield Problem(f"the model `table` needs two or more {path} rows in `path_losses`")


def _misuses(s: Study, sites: pd.DataFrame) -> Iterator[str]:
    for tier, heights_m in zip(deployed_tiers(s).values(), imt_heights_m(s, sites), strict=True):
        models = [tier.path_loss, *(["P.2109 building entry"] if s.ue.indoor_pct else [])]
        for model, height_m in product(models, heights_m):
            yield from misuses(model, s.band.frequency_mhz, height_m, s.ue.height_m)


def _antenna_doubts(s: Study) -> Iterator[str]:
    for owner, equipment in (*deployed_tiers(s).items(), ("ue", s.ue)):
        antenna = equipment.antenna
        if antenna.pattern == "sector":
            yield from misuses("F.1336 sector", s.band.frequency_mhz, 0, 0)
            # F.1336's own relation between a sector's gain and its beamwidths.
            implied_dbi = 10 * math.log10(
                31_000 / antenna.beamwidth_h_deg / antenna.beamwidth_v_deg
            )
            if abs(antenna.gain_dbi - implied_dbi) > 3:
                yield (
                    f"{owner}.antenna has {antenna.gain_dbi:g} dBi, but its beamwidths imply about "
                    f"{implied_dbi:.0f} dBi; set gain_dbi and both beamwidths for a sector"
                )
    all_round = s.topology in ("sites", "manhattan") and s.users.drop == "cell"
    if all_round and s.users.attachment == "own_cell" and s.bs.antenna.pattern != "omni":
        yield "UEs fall all round each station, so own_cell serves some from behind its antenna"


def _doubts(s: Study, sites: pd.DataFrame, path_losses: pd.DataFrame) -> Iterator[tuple[str, str]]:
    for message in _misuses(s, sites):
        yield "model_range", message
    for message in _antenna_doubts(s):
        yield "antenna", message
    for why, names in unused_settings(s).items():
        yield f"unused: {why}", f"no effect, since {why}: {', '.join(names)}"
    for what, why in unused_inputs(s, sites, path_losses):
        yield "unused_input", f"no effect, since {why}: {what}"


def _check(
    s: Study, sites: pd.DataFrame, path_losses: pd.DataFrame, **external: pd.DataFrame
) -> Frames:
    faults = [*_network_faults(s, sites), *_size_faults(s, sites, other.count_paths(s, external))]
    problems = [*map(Problem, faults), *_table_faults(s, path_losses), *other.faults(s, external)]
    if problems:
        raise InputError(problems)
    doubts = *_doubts(s, sites, path_losses), *other.doubts(s, sites, external)
    return {NOTES: notes_of(doubts)}


def check_study(settings: Study, **tables: pd.DataFrame) -> Frames:
    return each_case(_check, settings, **tables)


CHECK_STUDY = Step(
    check_study,
    inputs={"sites": ALL, "path_losses": ALL, **FOR_CHECKS},
    settings=Study,
    rows_per_partition=1,
)
