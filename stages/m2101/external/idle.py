"""The other system's settings and rows that a study leaves without effect."""

from collections.abc import Iterator

import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.m2101.external.others import describe_interferers, source_of
from specneed.stages.m2101.network.bands import occupied
from specneed.stages.m2101.network.tiers import changed_settings, deployed_tiers
from specneed.stages.m2101.schema.settings import Study


def idle_settings(s: Study) -> Iterator[tuple[bool, str, str]]:
    """If the first holds, these settings (or all under them) are idle, and why."""
    victim, role = s.victim, f"role is {s.role}"
    yield s.role == "alone", "external_path criterion", role
    yield s.role != "interferer", "victim", role
    yield s.external_path.clutter == "none", "external_path.clutter_pct", "there is no clutter"
    why = f"victim.pattern is {victim.pattern}"
    yield victim.pattern == "omni", "victim.bearing_deg victim.elevation_deg", why
    yield victim.pattern != "fixed", "victim.beamwidth_deg victim.side_lobe_db", why


def _unused_with_interferers(s: Study, interferers: pd.DataFrame) -> Iterator[tuple[str, str]]:
    wanted, blocked = occupied(s.band, s.users.scheduled), False
    for row in describe_interferers(interferers):
        source = source_of(row, s.band)
        leaked_mhz, spurious_mhz = source.unwanted_mhz(wanted)
        blocked |= source.fdr_db is None and source.span.outside_mhz(wanted) > 0
        spectrum = "frequency_mhz bandwidth_mhz aclr_db spurious_dbm_per_mhz"
        reasons: dict[str, str] = {}
        for idle, columns, why in (
            (source.fdr_db is not None, spectrum, "fdr_db is given"),
            (not leaked_mhz, "aclr_db", "its leakage does not reach IMT's band"),
            (not spurious_mhz, "spurious_dbm_per_mhz", "IMT's band is outside its spurious domain"),
            (row["pattern"] != "fixed", "beamwidth_deg side_lobe_db", "it is no fixed beam"),
            (row["pattern"] == "omni", "bearing_deg elevation_deg", "it is omni"),
        ):
            for column in columns.split():
                if idle and row[column] is not None:
                    reasons.setdefault(column, why)
        for column, why in reasons.items():
            yield f"{column} of the interferer {row['interferer']}", why
    changed = changed_settings(s)
    for owner in deployed_tiers(s) if s.link == "uplink" else ["ue"]:
        if f"{owner}.acs_db" in changed and not blocked:
            yield f"{owner}.acs_db", "every interferer has an fdr_db or lies within IMT's band"


def idle_inputs(s: Study, tables: Frames) -> Iterator[tuple[str, str]]:
    """(what, why) for the rows that have no effect."""
    interferers, patterns, segments = (tables[n] for n in ("interferers", "patterns", "segments"))
    if len(interferers) and s.role != "victim":
        yield "the table interferers", f"role is {s.role}"
    if len(segments) and s.role != "interferer":
        yield "the table segments", f"role is {s.role}"
    named = {"interferer": {s.victim.pattern}, "victim": set(interferers["pattern"])}
    if len(patterns) and not set(patterns["pattern"]) & named.get(s.role, set()):
        yield "the table patterns", "no station names one of its patterns"
    if s.role == "victim":
        yield from _unused_with_interferers(s, interferers)
