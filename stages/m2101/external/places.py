"""Section 7: where the simulated network is repeated, and which other networks stand there."""

import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from specneed.pipeline.schema.errors import InputError, Problem
from specneed.pipeline.schema.method import Frames
from specneed.stages.common.joins import floats
from specneed.stages.m2101.external.others import Centre, moves, zenith_of
from specneed.stages.m2101.schema.external_settings import Area, Surroundings
from specneed.stages.m2101.schema.external_tables import MAIN
from specneed.stages.m2101.schema.settings import Simulation
from specneed.stages.radio import earth

WHOLE = "network"  # the one place of a study without segments or tiles
HELD_SNAPSHOTS = 25
# All deployments of a mix meet one victim, in one band and one weather.
_SHARED = ("role", "seed", "band", "victim", "area", "mix", "centre", "keep_links", "keep_gains")
_INHERITED = ("link", "duplex", "tdd_downlink_pct", "external_path")
_OWN_PATH = {"clutter_pct", "clutter_height_m", "polarisation_loss_db", "extra_loss_db"}


def _disc(area: Area) -> pd.DataFrame:
    """Rings of equal width about the centre, each cut into tiles that are about square."""
    assert area.land_km2 is not None
    cap_km2 = 2 * np.pi * earth.RADIUS_KM**2
    arcs = np.linspace(0, 2 * np.arcsin(np.sqrt(area.land_km2 / cap_km2 / 2)), area.rings + 1)
    counts = np.rint(2 * np.pi * (np.arange(area.rings) + 0.5)).astype(int)
    ring = np.arange(area.rings).repeat(counts)
    slot = np.arange(len(ring)) - (np.cumsum(counts) - counts)[ring]
    bearing = 2 * np.pi * (slot + 0.5) / counts[ring]
    distance_m = earth.RADIUS_M * np.sqrt((arcs[1:] ** 2 + arcs[:-1] ** 2) / 2)[ring]
    return pd.DataFrame(
        {
            "tile": [f"ring{each + 1:02}_{at + 1:03}" for each, at in zip(ring, slot, strict=True)],
            "x_m": distance_m * np.sin(bearing),
            "y_m": distance_m * np.cos(bearing),
            "area_km2": (2 * cap_km2 * np.diff(np.sin(arcs / 2) ** 2) / counts)[ring],
            **dict.fromkeys(
                ("latitude_deg", "longitude_deg", "built_up_pct", "population"), np.nan
            ),
        }
    )


def tiles_of(area: Area, tables: Frames) -> pd.DataFrame:
    return tables["tiles"] if area.land_km2 is None else _disc(area)


def has_places(area: Area, tables: Frames) -> bool:
    return bool(area.land_km2 or len(tables["tiles"]) or len(tables["segments"]))


def places_of(area: Area, tables: Frames, centre: Centre) -> pd.DataFrame:
    """The segments or else the tiles, sorted: `name`, `x_m`, `y_m`, `is_tile` and the rest."""
    is_tile = not len(tables["segments"])
    rows = tiles_of(area, tables) if is_tile else tables["segments"]
    x_m, y_m = floats(rows, "x_m"), floats(rows, "y_m")
    if np.isnan(x_m).any():
        zenith = zenith_of(centre, floats(rows, "latitude_deg"), floats(rows, "longitude_deg"))
        x_m, y_m = np.where(np.isnan(x_m), earth.on_map_m(zenith), [x_m, y_m])
    names = rows["tile" if is_tile else "segment"].astype(str)
    return rows.assign(name=names, x_m=x_m, y_m=y_m, is_tile=is_tile).sort_values("name")


def shares_a_state(settings: Surroundings) -> bool:
    """Whether all networks share something random: the victim's place or aim, or the weather."""
    path = settings.external_path
    in_clutter = (
        path.clutter == "terrestrial" and path.clutter_at != "imt" and not path.location_pct
    )
    weather = path.path_loss == "p452" and path.time == "random"
    return moves(dict(settings.victim)) or weather or in_clutter


def merged(lower: Mapping[str, Any], upper: Mapping[str, Any]) -> dict[str, Any]:
    both = (
        key for key in upper if isinstance(upper[key], dict) and isinstance(lower.get(key), dict)
    )
    return {**lower, **upper, **{key: merged(lower[key], upper[key]) for key in both}}


def _member(study: Mapping[str, Any], name: str, changes: Mapping[str, Any]) -> Simulation:
    if name == MAIN:
        raise InputError(f"mix.{MAIN}: that is the name of the study's own deployment; rename it")
    own = {key: value for key, value in changes.items() if key != "based_on"}
    path = own.get("external_path")
    fixed = (
        [f"external_path.{key}" for key in path if key not in _OWN_PATH]
        if isinstance(path, dict)
        else []
    )
    if fixed := [key for key in own if key in _SHARED] + fixed:
        raise InputError(f"mix.{name}.{fixed[0]}: all deployments share the study's; remove it")
    kept = _SHARED + _INHERITED if "based_on" in changes else study
    seed = (study["seed"] + (1 + zlib.crc32(name.encode()) << 30)) % 2**63
    base: dict[str, Any] = {key: study[key] for key in kept if key in study}
    base |= {"seed": seed, "mix": {}}
    try:
        return Simulation.model_validate(merged(base, own))
    except ValidationError as error:
        raise InputError(
            Problem(f"setting {'.'.join(map(str, ('mix', name, *each['loc'])))}: {each['msg']}")
            for each in error.errors()
        ) from None


def members_of(settings: Simulation) -> dict[str, Simulation]:
    """The settings of each deployment under `mix`. Each has random numbers of its own."""
    if settings.role != "interferer" or not settings.mix:
        return {}
    study = settings.model_dump(include=set(Simulation.model_fields))
    return {name: _member(study, name, settings.mix[name]) for name in sorted(settings.mix)}
