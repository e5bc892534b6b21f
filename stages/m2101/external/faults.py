"""What makes a study's other system, or the paths to it, impossible."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import InputError, Problem, suggest
from specneed.pipeline.schema.method import Frames
from specneed.pipeline.schema.tables import ROW
from specneed.stages.m2101.external import others
from specneed.stages.m2101.external.antennas import OtherAntenna, unknown_pattern
from specneed.stages.m2101.external.others import Centre, Description
from specneed.stages.m2101.external.places import tiles_of
from specneed.stages.m2101.network import bands
from specneed.stages.m2101.schema.external_tables import MAIN
from specneed.stages.m2101.schema.settings import Study
from specneed.stages.radio.p452.loss import FREQUENCIES_GHZ

Fault = tuple[str, str]  # a setting of the victim or a column of an interferer, and the cause
_HIGHEST_ON_GROUND_M, _LOWEST_IN_SPACE_M = 10_000.0, 5000.0
_NO_CENTRE = "needs the network's place; give centre.latitude_deg and centre.longitude_deg"


def _lacking(station: Description, names: str, cause: str) -> Iterator[Fault]:
    return ((name, cause) for name in names.split() if station[name] is None)


def _place_faults(station: Description, centre: Centre) -> Iterator[Fault]:
    orbit, aim = station["orbit"], station["points_at"]
    on_globe = station["longitude_deg"] is not None
    if orbit != "geostationary":
        yield from _lacking(station, "height_m", "give it")
    if orbit is None and (on_globe or station["latitude_deg"] is not None):
        yield from _lacking(station, "latitude_deg longitude_deg", "a place needs both")
    elif orbit != "circular" and not on_globe:
        yield from _lacking(station, "x_m y_m", "give both, or latitude_deg and longitude_deg")
        if station["seen_at_deg"] not in (None, 90) and station["x_m"] == station["y_m"] == 0:
            yield "seen_at_deg", "needs a bearing; give x_m or y_m"
        if orbit and station["seen_at_deg"] is None:
            yield "orbit", "a geostationary satellite needs longitude_deg or seen_at_deg"
    if orbit == "circular" and (station["height_m"] or np.inf) < others.IN_ORBIT_M:
        yield "height_m", "a circular orbit needs an altitude of at least 100,000 m"
    if orbit and aim:
        yield "points_at", "is for an earth station; a satellite has bearing_deg and elevation_deg"
    if "circular" in (orbit, aim):
        yield from _lacking(station, "inclination_deg", "a circular orbit needs it")
    needed = {"geostationary": "satellite_longitude_deg", "circular": "satellite_height_m"}
    yield from _lacking(station, needed.get(aim, ""), f"points_at={aim} needs it")
    if centre is None:
        for name, needs in (
            ("longitude_deg", on_globe),
            ("orbit", orbit == "circular"),
            ("points_at", aim in needed),
        ):
            yield from [(name, _NO_CENTRE)] * needs


def _view_faults(station: Description, centre: Centre) -> Iterator[Fault]:
    if "circular" in (station["orbit"], station["points_at"]):
        if not others.orbit_of(station, centre).share_in_view:
            yield "inclination_deg", "that orbit is never seen above least_elevation_deg from there"
    elif (
        station["points_at"] == "geostationary"
        and others.place_other(station, centre).elevation < 0
    ):
        yield "satellite_longitude_deg", "that satellite is below the station's horizon"


def _antenna_faults(s: Study, station: Description, tables: Frames) -> Iterator[Fault]:
    if cause := unknown_pattern(station["pattern"], tables):
        yield "pattern", cause
        return
    antenna = OtherAntenna(station, tables, station["frequency_mhz"] or s.band.frequency_mhz)
    kind = "a fixed beam" if antenna.kind == "fixed" else f"the pattern {antenna.kind}"
    yield from ((name, f"{kind} needs it") for name in antenna.missing)
    if not antenna.missing and not antenna.kind.startswith("patterns"):
        try:
            antenna.cut_dbi(np.zeros(1))
        except InputError as error:
            yield "pattern", str(error)


def _path_faults(s: Study, station: Description) -> Iterator[Fault]:
    model, height_m = s.external_path.path_loss, others.height_m(station)
    if model == "p452" and height_m > _HIGHEST_ON_GROUND_M:
        yield (
            "height_m",
            f"P.452 is for stations on the ground, up to {_HIGHEST_ON_GROUND_M:,.0f} m; use p619",
        )
    if model == "p619" and height_m < _LOWEST_IN_SPACE_M:
        yield "height_m", f"P.619 is for stations aloft, from {_LOWEST_IN_SPACE_M:,.0f} m; use p452"
    least, most = {"p452": FREQUENCIES_GHZ, "p619": (0.1, 100)}.get(model, (0, np.inf))
    for each_mhz in {s.band.frequency_mhz, station["frequency_mhz"] or s.band.frequency_mhz}:
        if not least <= each_mhz / 1000 <= most:
            yield (
                "frequency_mhz",
                (
                    f"P.{model[1:]} holds from {least:g} to {most:g} GHz, and would be used at"
                    f" {each_mhz / 1000:g}"
                ),
            )


def _spectrum_faults(s: Study, station: Description) -> Iterator[Fault]:
    wanted = bands.occupied(s.band, s.users.scheduled)
    if station["fdr_db"] is not None:
        return
    if s.role == "interferer":
        own = bands.span_of(station["frequency_mhz"], station["bandwidth_mhz"], s.band)
        if wanted.outside_mhz(own) and station["acs_db"] is None:
            yield (
                "acs_db",
                (
                    "IMT transmits outside the victim's band, so give victim.acs_db (300 for a"
                    " perfect filter), or victim.fdr_db"
                ),
            )
        return
    widths_mhz = others.source_of(station, s.band).unwanted_mhz(wanted)
    for column, width_mhz in zip(("aclr_db", "spurious_dbm_per_mhz"), widths_mhz, strict=True):
        if width_mhz and station[column] is None:
            yield column, f"it applies in {width_mhz:g} MHz of IMT's band; give it, or fdr_db"


def _station_problems(
    s: Study, station: Description, tables: Frames, centre: Centre
) -> Iterator[Problem]:
    found = list(_place_faults(station, centre)) or [
        *_view_faults(station, centre),
        *_path_faults(s, station),
    ]
    for name, cause in (
        *found,
        *_antenna_faults(s, station, tables),
        *_spectrum_faults(s, station),
    ):
        if s.role == "interferer":
            yield Problem(f"victim.{name}: {cause}")
        else:
            yield Problem(cause, table="interferers", row=station.get(ROW), column=name)


def _table_problems(tables: Frames, names: list[str]) -> Iterator[Problem]:
    for name, rows in tables["patterns"].groupby("pattern", observed=True):
        if not {0, 180} <= set(rows["off_axis_deg"]):
            yield Problem(
                f"the pattern {name} needs rows at 0 and at 180 degrees", table="patterns"
            )
    for name, rows in tables["patterns_2d"].groupby("pattern", observed=True):
        across, upward = set(rows["azimuth_deg"]), set(rows["elevation_deg"])
        if not (
            {-180, 180} <= across and {-90, 90} <= upward and len(rows) == len(across) * len(upward)
        ):
            cause = (
                "needs a row for every azimuth with every elevation, from -180 to 180 and from -90"
                " to 90 degrees"
            )
            yield Problem(f"the pattern {name} {cause}", table="patterns_2d")
        if name in set(tables["patterns"]["pattern"]):
            yield Problem(
                f"the pattern {name} is in `patterns` too; rename one", table="patterns_2d"
            )
    for name, rows in tables["profiles"].groupby("station", observed=True):
        if len(rows) < 4 or rows["d_km"].min() > 0:
            yield Problem(
                f"the profile of {name} needs at least 4 points, the first at 0 km",
                table="profiles",
            )
        if names and name not in names:
            yield Problem(
                f"there is no station {name}; {suggest(str(name), names)}",
                table="profiles",
                column="station",
            )


def _area_problems(s: Study, tables: Frames, centre: Centre) -> Iterator[Problem]:
    given = {name: len(tables[name]) for name in ("segments", "tiles")} | {
        "area.land_km2": s.area.land_km2
    }
    if len(ways := [name for name, size in given.items() if size]) > 1:
        yield Problem(f"{' and '.join(ways)} each say where the networks are; keep one")
    for name in ("segments", "tiles"):
        if centre is None and tables[name]["latitude_deg"].notna().any():
            yield Problem(f"a latitude {_NO_CENTRE}", table=name, column="latitude_deg")
    people: pd.Series = tables["tiles"]["population"]
    if people.notna().any() and (people.isna().any() or not people.sum()):
        yield Problem(
            "give it for every tile or for none, and not all 0", table="tiles", column="population"
        )
    deployments, rows = [MAIN, *s.mix], set(tables["rollout"]["deployment"])
    for name in deployments if len(tiles_of(s.area, tables)) else ():
        if name not in rows:
            yield Problem(
                f"tiles need a row of the table `rollout` for the deployment {name}, with"
                " built_up_pct, covered_pct and stations_per_km2"
            )
    for name in sorted(rows - set(deployments)):
        yield Problem(
            f"there is no deployment {name}; {suggest(name, deployments)}",
            table="rollout",
            column="deployment",
        )


def count_paths(s: Study, tables: Frames) -> int:
    """The paths to the other system that each link has."""
    return len(tables["interferers"]) + len(tables["segments"]) + len(tiles_of(s.area, tables))


def faults(s: Study, tables: Frames, centre: Centre) -> Iterator[Problem]:
    stations, path = others.describe_others(s, tables), s.external_path
    places = count_paths(s, tables) - len(tables["interferers"])
    for size, limit, what, remedy in (
        (len(tables["interferers"]), 1e4, "interferers", "merge those that stand together"),
        (
            places * s.snapshots * (1 + len(s.mix)),
            1e8,
            "places x snapshots",
            "merge segments or tiles",
        ),
        (tables["segments"]["copies"].sum() * s.snapshots, 1e11, "copies x snapshots", "use fewer"),
    ):
        if size > limit:
            yield Problem(f"about {size:,.0f} {what} are over the limit of {limit:,.0f}; {remedy}")
    if s.role == "victim" and not stations:
        yield Problem("role is victim, but the table `interferers` is missing; or set role=alone")
    if stations and path.path_loss == "p452" and path.time == "fixed" and path.time_pct is None:
        yield Problem("P.452 needs external_path.time_pct, or external_path.time=random")
    yield from _table_problems(tables, list(stations))
    yield from _area_problems(s, tables, centre) if s.role == "interferer" else ()
    for station in stations.values():
        yield from _station_problems(s, station, tables, centre)
