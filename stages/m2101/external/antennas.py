"""The antenna of a station of the other system."""

from typing import Any

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import InputError, suggest
from specneed.pipeline.schema.method import Frames
from specneed.stages.common.joins import floats
from specneed.stages.common.rounding import Floats
from specneed.stages.m2101.external.others import Description
from specneed.stages.radio.earth import Vector
from specneed.stages.radio.patterns import radars
from specneed.stages.radio.patterns.catalogue import PATTERNS, Antenna

_LIGHT_M_MHZ = 299.792458
_BEAM = "beamwidth_deg side_lobe_db"
# What shapes each kind of pattern besides its gain; any other is a dish, with only a diameter.
_SHAPED_BY = {
    **dict.fromkeys(("omni", "patterns", "patterns_2d"), ""),
    "fixed": _BEAM,
    **dict.fromkeys(("sa509", "rs1813"), "diameter_m envelope"),
    "s672": f"{_BEAM} diameter_m",
    "s1528_1_2": f"{_BEAM} diameter_m beamwidth_v_deg far_lobe_dbi",
    "s1528_1_3": f"{_BEAM} diameter_m far_lobe_dbi",
    "s1528_1_4": "side_lobe_db diameter_m diameter_v_m",
    "m1851": f"{_BEAM} beamwidth_v_deg envelope cosecant_top_deg",
}
_NEEDED = {
    **dict.fromkeys(("fixed", "m1851"), _BEAM),
    **dict.fromkeys(("s672", "s1528_1_2", "s1528_1_3"), "side_lobe_db"),
    "s1528_1_4": "side_lobe_db diameter_m",
}
SHAPES = sorted(set(" ".join(_SHAPED_BY.values()).split()))


def _interpolated(rows: pd.DataFrame, azimuth_deg: Floats, elevation_deg: Floats) -> Floats:
    """Bilinear in dB, on rows that are sorted by azimuth and then by elevation."""
    axes = [np.unique(floats(rows, name)) for name in ("azimuth_deg", "elevation_deg")]
    grid = floats(rows, "relative_db").reshape(len(axes[0]), -1)
    u, v = (
        np.interp(at, axis, np.arange(len(axis)))
        for at, axis in zip((azimuth_deg, elevation_deg), axes, strict=True)
    )
    i, j = np.minimum(u.astype(int), len(axes[0]) - 2), np.minimum(v.astype(int), len(axes[1]) - 2)
    left, right = (grid[k, j] + (v - j) * (grid[k, j + 1] - grid[k, j]) for k in (i, i + 1))
    return np.asarray(left + (u - i) * (right - left))


def rows_with(table: pd.DataFrame, column: str, label: str) -> pd.DataFrame:
    """Most studies leave most tables empty, and each batch asks."""
    return table[table[column] == label] if len(table) else table


def unknown_pattern(name: str, tables: Frames) -> str:
    """Why no antenna can have this pattern, if so."""
    own = {*tables["patterns"]["pattern"], *tables["patterns_2d"]["pattern"]}
    known = ["omni", "fixed", *sorted(own), *PATTERNS]
    return "" if name in known else f"unknown pattern; {suggest(name, known)}"


class OtherAntenna:
    """A table of the user's wins over a reference pattern of the same name."""

    def __init__(self, station: Description, tables: Frames, frequency_mhz: float) -> None:
        self._station, self._frequency_mhz, self.kind = station, frequency_mhz, station["pattern"]
        for table in ("patterns", "patterns_2d"):
            rows = rows_with(tables[table], "pattern", station["pattern"])
            if len(rows):
                angles = [name for name in rows if str(name).endswith("_deg")]
                self.kind, self._rows = table, rows.sort_values(sorted(map(str, angles)))
        self.shaped_by = _SHAPED_BY.get(self.kind, "diameter_m").split()
        if "beamwidth_deg" in self.shaped_by and station["beamwidth_deg"] is not None:
            self.shaped_by = [name for name in self.shaped_by if name != "diameter_m"]
        self._shape: dict[str, Any] = {
            name: station[name] if name in self.shaped_by else None for name in SHAPES
        }
        self.missing = [n for n in _NEEDED.get(self.kind, "").split() if station[n] is None]
        upright = (self._shape[n] for n in ("beamwidth_v_deg", "diameter_v_m", "cosecant_top_deg"))
        self.is_round = self.kind != "patterns_2d" and not any(upright)
        self.doubts: list[str] = []

    def _reference_dbi(self, off_axis_deg: Floats, **further: Any) -> Floats:
        shape, per_m = self._shape, self._frequency_mhz / _LIGHT_M_MHZ
        across = shape["diameter_m"] and shape["diameter_m"] * per_m
        given = {
            **shape,
            "gain_dbi": self._station["gain_dbi"],
            "frequency_ghz": self._frequency_mhz / 1000,
            "envelope": shape["envelope"] or "peak",
            "entry": "multiple" if shape["envelope"] == "average" else "single",
            "slr_db": shape["side_lobe_db"],
            "d_over_lambda": across,
            "lr_over_lambda": across,
            "lt_over_lambda": shape["diameter_v_m"] * per_m if shape["diameter_v_m"] else across,
        }
        antenna = Antenna(self.kind, given | further)
        gain_dbi = antenna.gain_dbi(off_axis_deg)
        self.doubts = antenna.doubts
        return gain_dbi

    def _taper(self, aperture: str) -> int:
        """M.1851's n, which the first side lobe decides."""
        depths_db = radars.FIRST_LOBES_DB[aperture]
        if self._shape["side_lobe_db"] < depths_db[0]:
            raise InputError(f"M.1851-2: side_lobe_db must be at least {depths_db[0]:g}")
        return int(np.searchsorted(depths_db, self._shape["side_lobe_db"], "right")) - 1

    def _rectangular_db(self, azimuth_deg: Floats, elevation_deg: Floats, tilt_deg: Any) -> Floats:
        """M.1851's two cuts, added in dB. The elevation is from the axis, less `tilt_deg`."""
        shape, n = self._shape, self._taper("rectangular")
        envelope = shape["envelope"] or "peak"
        upright_deg = shape["beamwidth_v_deg"] or shape["beamwidth_deg"]
        upward_db = (
            radars.cosecant_db(elevation_deg, upright_deg, tilt_deg, shape["cosecant_top_deg"])
            if shape["cosecant_top_deg"]
            else radars.rectangular_db(elevation_deg, upright_deg, n, envelope)
        )
        across_db = radars.rectangular_db(azimuth_deg, shape["beamwidth_deg"], n, envelope)
        return np.maximum(across_db + upward_db, radars.floor_db(n))

    def _round_dbi(self, off_axis_deg: Floats) -> Floats:
        peak_dbi, shape = self._station["gain_dbi"], self._shape
        if self.kind == "fixed":
            roll_off_db = 12 * (off_axis_deg / shape["beamwidth_deg"]) ** 2
            return np.asarray(peak_dbi - np.minimum(roll_off_db, shape["side_lobe_db"]))
        if self.kind == "patterns":
            points = floats(self._rows, "off_axis_deg"), floats(self._rows, "relative_db")
            return np.asarray(peak_dbi + np.interp(off_axis_deg, *points))
        if self.kind == "m1851":
            return self._reference_dbi(off_axis_deg, aperture="circular", n=self._taper("circular"))
        return self._reference_dbi(off_axis_deg)

    def gain_dbi(self, direction: Vector, elevation: Floats) -> Floats:
        """Towards unit vectors of ahead, right and up, with its axis at `elevation` (radians)."""
        (ahead, right, up), peak_dbi, shape = direction, self._station["gain_dbi"], self._shape
        if self.kind == "omni":
            return np.full(len(ahead), float(peak_dbi))
        if not shape["cosecant_top_deg"]:  # a cosecant beam is shaped over the ground
            cos, sin = np.cos(elevation), np.sin(elevation)
            ahead, up = ahead * cos + up * sin, up * cos - ahead * sin
        off_axis_deg = np.degrees(np.arctan2(np.sqrt(right**2 + up**2), ahead))
        if self.is_round:
            return self._round_dbi(off_axis_deg)
        angles_deg = np.degrees([np.arctan2(right, ahead), np.arcsin(np.clip(up, -1, 1))])
        if self.kind == "patterns_2d":
            return np.asarray(peak_dbi + _interpolated(self._rows, *angles_deg))
        if self.kind == "m1851":
            tilt_deg = np.degrees(elevation)
            return np.asarray(
                peak_dbi + self._rectangular_db(angles_deg[0], angles_deg[1], tilt_deg)
            )
        around = np.arctan2(up, right)
        if self.kind == "s1528_1_4":
            return self._reference_dbi(off_axis_deg, around_deg=np.degrees(around))
        if shape["beamwidth_deg"] is None:
            raise InputError("beamwidth_v_deg needs beamwidth_deg")
        wide, high = shape["beamwidth_deg"], shape["beamwidth_v_deg"]
        in_plane_deg = 1 / np.hypot(np.cos(around) / wide, np.sin(around) / high)
        ratio = max(wide / high, high / wide)
        return self._reference_dbi(off_axis_deg, beamwidth_deg=in_plane_deg, axis_ratio=ratio)

    def cut_dbi(self, angle_deg: Floats, upright: bool = False) -> Floats:
        """Across or upwards through its axis, when that is level."""
        cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
        return self.gain_dbi((cos, sin * (not upright), sin * upright), np.zeros(()))
