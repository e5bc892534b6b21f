"""The other system's settings and rows that a study leaves without effect."""

from collections.abc import Iterator

from specneed.pipeline.schema.method import Frames
from specneed.stages.m2101.external.antennas import SHAPES, OtherAntenna
from specneed.stages.m2101.external.others import Description, describe_others, moves, source_of
from specneed.stages.m2101.external.places import tiles_of
from specneed.stages.m2101.network.bands import occupied
from specneed.stages.m2101.network.tiers import changed_settings, deployed_tiers
from specneed.stages.m2101.schema.external_settings import ExternalPath
from specneed.stages.m2101.schema.external_tables import VICTIM
from specneed.stages.m2101.schema.settings import Study

Rule = tuple[bool, str, str]  # if this holds, these settings (or all under them) are idle, and why


def _station_rules(station: Description) -> Iterator[Rule]:
    orbit, aim, angles = station["orbit"], station["points_at"], "bearing_deg elevation_deg"
    yield orbit == "geostationary", "height_m latitude_deg", "it is geostationary"
    place = "x_m y_m seen_at_deg"
    yield orbit == "circular", f"{place} latitude_deg longitude_deg", "it is on a circular orbit"
    yield station["longitude_deg"] is not None, place, "it has a longitude"
    yield "circular" not in (orbit, aim), "inclination_deg", "there is no circular orbit"
    yield not moves(station), "least_elevation_deg", "nothing moves"
    aims = f"{angles} points_at satellite_longitude_deg satellite_height_m"
    yield station["pattern"] == "omni", aims, "its pattern is omni"
    yield (
        station["pattern"] == "omni" and not orbit,
        "least_elevation_deg inclination_deg",
        "its pattern is omni",
    )
    yield aim is not None, angles, "points_at is given"
    yield (
        aim != "geostationary",
        "satellite_longitude_deg",
        "it points at no geostationary satellite",
    )
    yield aim != "circular", "satellite_height_m", "it follows no circular orbit"


def _path_rules(path: ExternalPath) -> Iterator[Rule]:
    model, clutter = f"the path's model is {path.path_loss}", f"the clutter model is {path.clutter}"
    yield path.path_loss != "p452", "time time_pct p452", model
    yield path.path_loss != "p619", "p619", model
    yield path.time == "random", "time_pct", "the percentage of time is random"
    yield path.clutter == "none", "clutter_pct location_pct", "there is no clutter"
    yield path.clutter != "terrestrial", "clutter_at", clutter
    yield path.clutter != "slant_by_height", "clutter_height_m clutter_rays", clutter
    far_end = path.clutter == "terrestrial" and path.clutter_at == "other"
    yield far_end, "clutter_pct", "only the other end stands in clutter"


def idle_settings(s: Study) -> Iterator[Rule]:
    role = f"role is {s.role}"
    yield s.role == "alone", "external_path criterion stopping", role
    yield s.role != "interferer", "victim area mix keep_gains", role
    yield s.area.land_km2 is None, "area.rings", "area.land_km2 is not given"
    yield s.stopping.most_snapshots is None, "stopping", "stopping.most_snapshots is not given"
    for prefix, rules in (
        ("victim", _station_rules(dict(s.victim))),
        ("external_path", _path_rules(s.external_path)),
    ):
        for idle, names, why in rules:
            yield idle, " ".join(f"{prefix}.{name}" for name in names.split()), why


def _idle_shapes(station: Description, tables: Frames) -> Rule:
    """Only the tables tell whether a pattern is the user's own."""
    used = OtherAntenna(station, tables, 1).shaped_by
    return (
        True,
        " ".join(name for name in SHAPES if name not in used),
        "its pattern does not use it",
    )


def _unused_with_interferers(s: Study, tables: Frames) -> Iterator[tuple[str, str]]:
    wanted, blocked = occupied(s.band, s.users.scheduled), False
    for row in describe_others(s, tables).values():
        source = source_of(row, s.band)
        leaked_mhz, spurious_mhz = source.unwanted_mhz(wanted)
        blocked |= source.fdr_db is None and source.span.outside_mhz(wanted) > 0
        spectrum = "frequency_mhz bandwidth_mhz aclr_db spurious_dbm_per_mhz"
        reasons: dict[str, str] = {}
        for idle, columns, why in (
            (source.fdr_db is not None, spectrum, "fdr_db is given"),
            (not leaked_mhz, "aclr_db", "its leakage does not reach IMT's band"),
            (not (leaked_mhz or spurious_mhz), "spurious_dbm_per_mhz", "its band covers IMT's"),
            *_station_rules(row),
            _idle_shapes(row, tables),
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
    others, role = describe_others(s, tables), f"role is {s.role}"
    named, path = {each["pattern"] for each in others.values()}, s.external_path
    for idle, names, why in (
        (s.role != "victim", "interferers", role),
        (s.role != "interferer", "segments tiles rollout", role),
        (
            s.role == "interferer" and not len(tiles_of(s.area, tables)),
            "rollout",
            "there are no tiles",
        ),
        (s.role == "alone" or path.path_loss != "p452", "profiles", "no path follows P.452"),
        *(
            (not named & set(tables[name]["pattern"]), name, "no station names one of its patterns")
            for name in ("patterns", "patterns_2d")
        ),
    ):
        yield from (
            (f"the table {name}", why) for name in names.split() if idle and len(tables[name])
        )
    if s.role == "interferer":
        _, names, why = _idle_shapes(others[VICTIM], tables)
        yield from (
            (f"victim.{name}", why) for name in names.split() if others[VICTIM][name] is not None
        )
    if s.role == "victim":
        yield from _unused_with_interferers(s, tables)
    if (
        path.path_loss == "p452"
        and path.p452.zone != "inland"
        and others.keys() <= set(tables["profiles"]["station"])
    ):
        yield "external_path.p452.zone", "every path has a profile"
