"""What the study's check asks of the other system: its faults, and the doubts about it."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.common.joins import floats
from specneed.stages.m2101.external import others
from specneed.stages.m2101.external.antennas import OtherAntenna
from specneed.stages.m2101.external.faults import count_paths, faults
from specneed.stages.m2101.external.idle import idle_inputs
from specneed.stages.m2101.external.others import Centre, Description
from specneed.stages.m2101.external.places import places_of
from specneed.stages.m2101.network.tiers import deployed_tiers, imt_heights_m
from specneed.stages.m2101.schema.settings import Equipment, Study
from specneed.stages.radio import earth
from specneed.stages.radio.validity import misuses

__all__ = ["count_paths", "doubts", "faults"]
_ALOFT_M = 100.0  # no lower station is an aircraft, for P.2108's slant paths
_WIDEST_TILE_DEG = 2.5  # in elevation; a sub-array's grating lobe is about 3° thick


def _exposed(s: Study) -> tuple[bool, bool]:
    """Whether the stations, and whether the UEs, have paths to the other system."""
    at_bs = (s.link == "downlink") == (s.role == "interferer")
    both = s.both_directions and s.role == "interferer"
    return at_bs or both, both or not at_bs


def _misuses(s: Study, sites: pd.DataFrame, station: Description) -> Iterator[str]:
    (at_bs, at_ue), path, height_m = _exposed(s), s.external_path, others.height_m(station)
    ends_m = [each for tier in imt_heights_m(s, sites) for each in tier] if at_bs else []
    ends_m += [s.ue.height_m] if at_ue else []
    clutter = f"P.2108 {path.clutter} clutter"
    behind_wall = s.has_buildings or (s.ue.indoor_pct and at_ue)
    models = [path.path_loss, clutter, *(["P.2109 building entry"] if behind_wall else [])]
    frequencies_mhz = s.band.frequency_mhz, station["frequency_mhz"] or s.band.frequency_mhz
    for model, end_m, frequency_mhz in product(models, ends_m, frequencies_mhz):
        yield from misuses(model, frequency_mhz, max(end_m, height_m), min(end_m, height_m))
    towards = f"used towards a station at {height_m:g} m"
    if path.clutter == "terrestrial" and height_m > 1000:
        yield f"{clutter} is {towards}; slant suits it"
    if path.clutter.startswith("slant") and height_m < _ALOFT_M:
        yield f"{clutter} is for aircraft and satellites, and {towards}; terrestrial suits it"
    if path.clutter == "slant_by_height":
        if not 500 <= min(frequencies_mhz) <= max(frequencies_mhz) <= 100_000:
            yield f"{clutter} is stated for frequencies of 500 to 100000 MHz"
        if min(ends_m) < 1:
            yield f"{clutter} is stated for heights of 1 m or more; a lower antenna counts as 1 m"
    if path.path_loss == "p452" and height_m > 1000:
        yield f"P.452 is for antennas near the ground, and {towards}"
    if path.path_loss == "p619" and height_m < others.IN_ORBIT_M:
        yield f"P.619's refraction and beam spreading are for stations in space, and {towards}"


def _antenna(s: Study, station: Description, tables: Frames) -> OtherAntenna:
    return OtherAntenna(station, tables, station["frequency_mhz"] or s.band.frequency_mhz)


def _coarse_tiles(s: Study, tables: Frames, centre: Centre) -> Iterator[str]:
    """Each tile counts as if it all stood at its middle."""
    tiles, victim = places_of(s.area, tables, centre), dict(s.victim)
    if not tiles["is_tile"].any():
        return
    zenith = earth.zenith_at(floats(tiles, "x_m"), floats(tiles, "y_m"))
    path_m = earth.between(
        earth.position_m(zenith, 0.0), others.place_other(victim, centre).position_m
    )
    range_m, side_m = np.sqrt(earth.dot(path_m, path_m)), 1000 * np.sqrt(floats(tiles, "area_km2"))
    sine = np.maximum(earth.dot(path_m, zenith) / range_m, 0)
    across_deg = np.degrees(side_m / range_m).max()
    upward_deg = np.degrees(side_m * np.abs(sine / range_m + (sine > 0) / earth.RADIUS_M)).max()
    angle_deg = np.geomspace(1e-3, 30, 200)
    gain_dbi = _antenna(s, victim, tables).cut_dbi(angle_deg)
    beam_deg = angle_deg[gain_dbi < victim["gain_dbi"] - 3].min(initial=30)  # half its width
    remedy = "cut them finer" if s.area.land_km2 is None else "raise area.rings"
    if across_deg > beam_deg:
        yield (
            f"the victim sees a tile up to {across_deg:.2g}° wide, which is coarse against its beam"
            f" or its distance; {remedy}"
        )
    if upward_deg > _WIDEST_TILE_DEG:
        yield (
            f"the victim's elevation changes by up to {upward_deg:.2g}° within a tile, which can"
            f" miss an array's lobes; {remedy}"
        )


def doubts(
    s: Study, sites: pd.DataFrame, tables: Frames, centre: Centre
) -> Iterator[tuple[str, str]]:
    """(kind, message), for a study without faults."""
    stations, path = others.describe_others(s, tables), s.external_path
    for name, station in stations.items():
        yield from (("model_range", message) for message in _misuses(s, sites, station))
        antenna = _antenna(s, station, tables)
        antenna.cut_dbi(np.zeros(1))
        yield from (("antenna", f"{name}: {message}") for message in antenna.doubts)
        circles = "circular" in (station["orbit"], station["points_at"])
        if circles and (share := others.orbit_of(station, centre).share_in_view) < 0.9999:
            yield (
                "in_view",
                (
                    f"{name}: the satellite is above {station['least_elevation_deg'] or 0:g}° for"
                    f" {100 * share:.3g} % of the time, and all shares of samples are of that time"
                    " alone"
                ),
            )
    for what, why in idle_inputs(s, tables):
        yield "unused_input", f"no effect, since {why}: {what}"
    if s.role == "interferer":
        yield from (("tiles", message) for message in _coarse_tiles(s, tables, centre))
    if (
        path.path_loss == "p452"
        and path.clutter != "none"
        and tables["profiles"]["clutter_m"].any()
    ):
        yield "clutter", "the profile has clutter, and P.2108's is added: that can count it twice"
    at_bs, at_ue = _exposed(s)
    own: list[Equipment] = [*deployed_tiers(s).values()] if at_bs else []
    own += [s.ue] if at_ue else []
    has_array = any(each.antenna.pattern == "array" for each in own)
    if has_array and any(each["fdr_db"] is not None for each in stations.values()):
        yield (
            "fdr",
            (
                "fdr_db is applied with the array's composite pattern, which holds only inside its "
                "channel; for another band give ACLR and ACS, which use the right pattern each"
            ),
        )
