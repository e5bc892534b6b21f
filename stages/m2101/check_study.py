"""Faults across settings and tables, found before anything is simulated."""

import math
from collections.abc import Iterator
from itertools import product

import pandas as pd

from specneed.pipeline.schema.errors import InputError, Problem, suggest
from specneed.pipeline.schema.method import NOTES, Frames
from specneed.pipeline.schema.tables import ROW
from specneed.stages.m2101.external.others import Description, describe_interferers, source_of
from specneed.stages.m2101.network import bands
from specneed.stages.m2101.network.layout import mean_stations
from specneed.stages.m2101.schema.cases import each_case, notes_of
from specneed.stages.m2101.schema.settings import Equipment, Study
from specneed.stages.m2101.unused import (
    deployed_tiers,
    tabulated_paths,
    unused_inputs,
    unused_settings,
)
from specneed.stages.radio.validity import misuses

_ALOFT_M = 100.0  # no lower station is an aircraft, for P.2108's slant paths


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


def _size_faults(
    s: Study, sites: pd.DataFrame, interferers: pd.DataFrame, segments: pd.DataFrame
) -> Iterator[str]:
    stations, users = mean_stations(s, sites), s.users
    active = stations * (s.load.up_to_pct or s.load.pct) / 100
    links = active * users.scheduled
    dropped = stations * users.scheduled * users.drop_factor * (users.attachment != "own_cell")
    copies = 7 if s.topology in ("macro", "heterogeneous") else 1
    paths = copies * (stations * dropped + active * links) + links * (
        len(interferers) + len(segments)
    )
    for size, limit, what, remedy in (
        (stations, 1e4, "stations", "simulate a part, and repeat it with `segments`"),
        (max(dropped, links), 1e6, "UEs in a snapshot", "lower users.drop_factor or scheduled"),
        (paths * s.snapshots, 1e14, "paths in all", "use fewer snapshots or stations"),
        (links * s.snapshots * s.keep_links, 1e8, "link samples", "set keep_links=false"),
        (len(interferers), 1e4, "interferers", "merge those that stand together"),
        (len(segments) * s.snapshots, 1e8, "segments x snapshots", "merge segments by `copies`"),
        (segments["copies"].sum() * s.snapshots, 1e11, "copies x snapshots", "use fewer"),
    ):
        if size > limit:
            yield f"about {size:,.0f} {what} are over the limit of {limit:,.0f}; {remedy}"


def _antenna_faults(station: Description, patterns: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """(column or setting, cause)."""
    known = ["omni", "fixed", *sorted(set(patterns["pattern"]))]
    if station["pattern"] not in known:
        yield "pattern", f"unknown pattern; {suggest(station['pattern'], known)}"
    for name in ("beamwidth_deg", "side_lobe_db"):
        if station["pattern"] == "fixed" and station[name] is None:
            yield name, "a fixed beam needs it"


def _victim_faults(s: Study, patterns: pd.DataFrame) -> Iterator[str]:
    victim = s.victim
    for name, cause in _antenna_faults(dict(victim), patterns):
        yield f"victim.{name}: {cause}"
    own = bands.span_of(victim.frequency_mhz, victim.bandwidth_mhz, s.band)
    spills = bands.occupied(s.band, s.users.scheduled).outside_mhz(own)
    if spills and victim.acs_db is None and victim.fdr_db is None:
        yield (
            "IMT transmits outside the victim's band, so give victim.acs_db (300 for a perfect "
            "filter), or victim.fdr_db"
        )
    if victim.seen_at_deg not in (None, 90) and victim.x_m == victim.y_m == 0:
        yield "victim.seen_at_deg needs a bearing; give victim.x_m or victim.y_m"


def _interferer_faults(
    s: Study, interferers: pd.DataFrame, patterns: pd.DataFrame
) -> Iterator[Problem]:
    if not len(interferers):
        yield Problem("role is victim, but the table `interferers` is missing; or set role=alone")
    for row in describe_interferers(interferers):
        faults, source = list(_antenna_faults(row, patterns)), source_of(row, s.band)
        widths_mhz = source.unwanted_mhz(bands.occupied(s.band, s.users.scheduled))
        for column, width_mhz in zip(("aclr_db", "spurious_dbm_per_mhz"), widths_mhz, strict=True):
            if width_mhz and row[column] is None and source.fdr_db is None:
                faults.append(
                    (column, f"it applies in {width_mhz:g} MHz of IMT's band; give it, or fdr_db")
                )
        for column, cause in faults:
            yield Problem(cause, table="interferers", row=row.get(ROW), column=column)


def _table_faults(s: Study, patterns: pd.DataFrame, losses: pd.DataFrame) -> Iterator[Problem]:
    for name, rows in patterns.groupby("pattern", observed=True):
        if not {0, 180} <= set(rows["off_axis_deg"]):
            yield Problem(
                f"the pattern {name} needs rows at 0 and at 180 degrees", table="patterns"
            )
    for path in sorted(tabulated_paths(s)):
        if (losses["path"] == path).sum() < 2:
            yield Problem(f"the model `table` needs two or more {path} rows in `path_losses`")


def _imt_heights_m(s: Study, sites: pd.DataFrame) -> list[list[float]]:
    """The lowest and the highest station of each tier."""
    if s.topology == "sites":
        heights_m = sites["height_m"].fillna(s.bs.height_m)
        return [[heights_m.min(), heights_m.max()]]
    return [[tier.height_m] for tier in deployed_tiers(s).values()]


def _exposed(s: Study) -> tuple[bool, bool]:
    """Whether the stations, and whether the UEs, have paths to the other system."""
    at_bs = (s.link == "downlink") == (s.role == "interferer")
    both = s.duplex == "tdd" and s.role == "interferer"
    return at_bs or both, both or not at_bs


def _external_misuses(s: Study, sites: pd.DataFrame, others: list[Description]) -> Iterator[str]:
    at_bs, at_ue = _exposed(s)
    ends_m = [each for tier in _imt_heights_m(s, sites) for each in tier] if at_bs else []
    ends_m += [s.ue.height_m] if at_ue else []
    models = [s.external_path.path_loss, f"P.2108 {s.external_path.clutter} clutter"]
    behind_wall = s.topology == "indoor" or (s.ue.indoor_pct and at_ue)
    models += ["P.2109 building entry"] if behind_wall else []
    for model, end_m, other in product(models, ends_m, others):
        heights_m = max(end_m, other["height_m"]), min(end_m, other["height_m"])
        for frequency_mhz in (s.band.frequency_mhz, other["frequency_mhz"] or s.band.frequency_mhz):
            yield from misuses(model, frequency_mhz, *heights_m)
        if model == "P.2108 terrestrial clutter" and other["height_m"] > 1000:
            yield f"{model} is used towards a station at {other['height_m']:g} m; slant suits it"
        if model == "P.2108 slant clutter" and other["height_m"] < _ALOFT_M:
            yield (
                f"{model} is for aircraft and satellites, and used towards a station at "
                f"{other['height_m']:g} m; terrestrial suits it"
            )


def _misuses(s: Study, sites: pd.DataFrame, others: list[Description]) -> Iterator[str]:
    for tier, heights_m in zip(deployed_tiers(s).values(), _imt_heights_m(s, sites), strict=True):
        models = [tier.path_loss, *(["P.2109 building entry"] if s.ue.indoor_pct else [])]
        for model, height_m in product(models, heights_m):
            yield from misuses(model, s.band.frequency_mhz, height_m, s.ue.height_m)
    yield from _external_misuses(s, sites, others)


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


def _doubts(s: Study, *tables: pd.DataFrame) -> Iterator[tuple[str, str]]:
    sites, interferers = tables[:2]
    by_role: dict[str, list[Description]] = {
        "interferer": [dict(s.victim)],
        "victim": describe_interferers(interferers),
    }
    others = by_role.get(s.role, [])
    for message in _misuses(s, sites, others):
        yield "model_range", message
    for message in _antenna_doubts(s):
        yield "antenna", message
    for why, names in unused_settings(s).items():
        yield f"unused: {why}", f"no effect, since {why}: {', '.join(names)}"
    for what, why in unused_inputs(s, *tables):
        yield "unused_input", f"no effect, since {why}: {what}"
    at_bs, at_ue = _exposed(s)
    own: list[Equipment] = [*deployed_tiers(s).values()] if at_bs else []
    own += [s.ue] if at_ue else []
    if any(each.antenna.pattern == "array" for each in own) and any(
        other["fdr_db"] is not None for other in others
    ):
        yield (
            "fdr",
            (
                "fdr_db is applied with the array's composite pattern, which holds only inside its "
                "channel; for another band give ACLR and ACS, which use the right pattern each"
            ),
        )


def _check(s: Study, *tables: pd.DataFrame) -> Frames:
    sites, interferers, patterns, path_losses, segments = tables
    faults = [*_network_faults(s, sites), *_size_faults(s, sites, interferers, segments)]
    faults += _victim_faults(s, patterns) if s.role == "interferer" else []
    problems = [*map(Problem, faults), *_table_faults(s, patterns, path_losses)]
    problems += _interferer_faults(s, interferers, patterns) if s.role == "victim" else []
    if problems:
        raise InputError(problems)
    return {NOTES: notes_of(_doubts(s, *tables))}


def check_study(
    sites: pd.DataFrame,
    interferers: pd.DataFrame,
    patterns: pd.DataFrame,
    path_losses: pd.DataFrame,
    segments: pd.DataFrame,
    settings: Study,
) -> Frames:
    return each_case(_check, settings, sites, interferers, patterns, path_losses, segments)
