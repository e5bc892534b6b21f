"""Faults and doubts about the other system and the paths to it."""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from specneed.pipeline.schema.errors import Problem, suggest
from specneed.pipeline.schema.method import Frames
from specneed.pipeline.schema.tables import ROW
from specneed.stages.m2101.external.idle import idle_inputs
from specneed.stages.m2101.external.others import Description, describe_interferers, source_of
from specneed.stages.m2101.network import bands
from specneed.stages.m2101.network.tiers import deployed_tiers, imt_heights_m
from specneed.stages.m2101.schema.settings import Equipment, Study
from specneed.stages.radio.validity import misuses

_ALOFT_M = 100.0  # no lower station is an aircraft, for P.2108's slant paths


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


def _exposed(s: Study) -> tuple[bool, bool]:
    """Whether the stations, and whether the UEs, have paths to the other system."""
    at_bs = (s.link == "downlink") == (s.role == "interferer")
    both = s.duplex == "tdd" and s.role == "interferer"
    return at_bs or both, both or not at_bs


def _external_misuses(s: Study, sites: pd.DataFrame, others: list[Description]) -> Iterator[str]:
    at_bs, at_ue = _exposed(s)
    ends_m = [each for tier in imt_heights_m(s, sites) for each in tier] if at_bs else []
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


def count_paths(s: Study, tables: Frames) -> int:
    """The paths to the other system that each link has."""
    return len(tables["interferers"]) + len(tables["segments"])


def faults(s: Study, tables: Frames) -> Iterator[Problem]:
    interferers, patterns, segments = (tables[n] for n in ("interferers", "patterns", "segments"))
    for size, limit, what, remedy in (
        (len(interferers), 1e4, "interferers", "merge those that stand together"),
        (len(segments) * s.snapshots, 1e8, "segments x snapshots", "merge segments by `copies`"),
        (segments["copies"].sum() * s.snapshots, 1e11, "copies x snapshots", "use fewer"),
    ):
        if size > limit:
            yield Problem(f"about {size:,.0f} {what} are over the limit of {limit:,.0f}; {remedy}")
    yield from map(Problem, _victim_faults(s, patterns) if s.role == "interferer" else [])
    for name, rows in patterns.groupby("pattern", observed=True):
        if not {0, 180} <= set(rows["off_axis_deg"]):
            yield Problem(
                f"the pattern {name} needs rows at 0 and at 180 degrees", table="patterns"
            )
    yield from _interferer_faults(s, interferers, patterns) if s.role == "victim" else []


def doubts(s: Study, sites: pd.DataFrame, tables: Frames) -> Iterator[tuple[str, str]]:
    """(kind, message)."""
    by_role: dict[str, list[Description]] = {
        "interferer": [dict(s.victim)],
        "victim": describe_interferers(tables["interferers"]),
    }
    others = by_role.get(s.role, [])
    for message in _external_misuses(s, sites, others):
        yield "model_range", message
    for what, why in idle_inputs(s, tables):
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
