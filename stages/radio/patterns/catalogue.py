"""The reference patterns by name: what each needs, what follows from it, and where it holds."""

import math
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from specneed.pipeline.schema.errors import InputError
from specneed.stages.common.rounding import Floats
from specneed.stages.radio.patterns import dishes, radars, satellites
from specneed.stages.radio.ranges import one_of, within

_ANY = (0, math.inf)
# The parameters that are numbers, and what any antenna allows.
_NUMBERS: dict[str, tuple[float, float]] = {
    "gain_dbi": (-100, 100),
    "d_over_lambda": (0.1, 1e6),
    "frequency_ghz": (0.001, 1000),
    "efficiency": (0.01, 1),
    "beamwidth_deg": (1e-4, 360),
    "half_beamwidth_deg": (5e-5, 180),
    "side_lobe_db": (-200, 200),
    "axis_ratio": (1, 5),
    "far_lobe_dbi": (-100, 100),
    "slr_db": (1, 100),
    "lr_over_lambda": (0.1, 1e6),
    "lt_over_lambda": (0.1, 1e6),
    "around_deg": (-360, 360),
}
PARAMETERS = (*_NUMBERS, "envelope", "entry", "bessel", "aperture", "n")


class Antenna:
    """A reference pattern with its parameters; one that is None is left out.

    `doubts` gathers the ways in which they leave the range that the pattern is stated for.
    """

    def __init__(self, pattern: str, given: Mapping[str, Any]) -> None:
        self._entry, self.doubts = PATTERNS[pattern], list[str]()
        self.title = self._entry.title
        self._given = {name: value for name, value in given.items() if value is not None}

    def number(self, name: str, default: float | None = None) -> Floats:
        return within(self.title, name, self._given.get(name, default), *_NUMBERS[name])

    def choice(self, name: str, *valid: Any, needed: bool = False) -> Any:
        """The first is the default."""
        given = self._given.get(name, None if needed else valid[0])
        return valid[one_of(self.title, name, given, valid)]

    def doubt(self, name: str, values: Floats, least: float, most: float) -> None:
        if (outside := values[(values < least) | (values > most)]).size:
            stated = f"{least:g} to {most:g}" if most < math.inf else f"at least {least:g}"
            self.doubts.append(
                f"{self.title} is stated for {name} of {stated}, and used at {outside.flat[0]:.4g}"
            )

    @cached_property
    def r(self) -> Floats:
        """D/λ. Without it, 20 log r = G_max - 7.7."""
        if "d_over_lambda" in self._given:
            return self.number("d_over_lambda")
        if "gain_dbi" in self._given:
            return np.asarray(10 ** ((self.number("gain_dbi") - self._aperture_db) / 20))
        if "beamwidth_deg" in self._given:
            return 70 / self.number("beamwidth_deg")
        raise InputError(f"{self.title} needs gain_dbi or d_over_lambda")

    @property
    def _aperture_db(self) -> Floats | float:
        if "efficiency" not in self._given and self._entry.efficiency is None:
            return 7.7
        return dishes.peak_dbi(np.ones(()), self.number("efficiency", self._entry.efficiency))

    @cached_property
    def peak_dbi(self) -> Floats:
        if "gain_dbi" in self._given:
            return self.number("gain_dbi")
        return np.asarray(20 * np.log10(self.r) + self._aperture_db)

    @property
    def half_beamwidth_deg(self) -> Floats:
        if "half_beamwidth_deg" in self._given:
            return self.number("half_beamwidth_deg")
        if "beamwidth_deg" in self._given:
            return self.number("beamwidth_deg") / 2
        return math.sqrt(1200) / self.r

    def side_lobe_db(self, levels: Mapping[int, float] | None = None) -> Floats:
        """How far the near side lobes are below the peak, whichever sign it is given with."""
        down_db = within(self.title, "side_lobe_db", np.abs(self.number("side_lobe_db")), 0.1)
        if levels and not np.isin(down_db, list(levels)).all():
            valid = ", ".join(map(str, levels))
            raise InputError(f"{self.title}: side_lobe_db must be one of {valid} dB below the peak")
        return down_db

    def dish(self, first_lobe: Callable[[Floats], Floats] | None = None) -> tuple[Floats, Floats]:
        """G_max and r, which must agree."""
        peak_dbi, r = np.broadcast_arrays(self.peak_dbi, self.r)
        if first_lobe and (low := peak_dbi < first_lobe(r)).any():
            raise InputError(
                f"{self.title}: gain_dbi must be at least the first side lobe's"
                f" {first_lobe(r)[low].flat[0]:.1f} dBi, and is {peak_dbi[low].flat[0]:g}"
            )
        self.doubt("a diameter in wavelengths", r, *self._entry.wavelengths)
        efficiency = 10 ** ((peak_dbi - dishes.peak_dbi(r, np.ones(()))) / 10)
        self.doubt("an efficiency (from gain and diameter)", efficiency.round(3), 0.1, 1)
        return self.peak_dbi, self.r

    def gain_dbi(self, off_axis_deg: Floats) -> Floats:
        if "frequency_ghz" in self._given:
            self.doubt("frequency_ghz", self.number("frequency_ghz"), *self._entry.frequencies_ghz)
        return self._entry.gain_dbi(self, np.maximum(np.abs(off_axis_deg), 1e-12))


def _plain(pattern: Callable[..., Floats], first_lobe: Callable[[Floats], Floats]) -> Any:
    return lambda a, phi: pattern(phi, *a.dish(first_lobe))


def _fixed_link(pattern: Callable[..., Floats]) -> Any:
    lobe = dishes.appendix8_first_lobe_dbi
    return lambda a, phi: pattern(phi, *a.dish(lobe), a.number("frequency_ghz"))


def _sa509(a: Antenna, phi: Floats) -> Floats:
    return dishes.sa509(phi, *a.dish(), a.choice("entry", "single", "multiple") == "multiple")


def _ra1631(a: Antenna, phi: Floats) -> Floats:
    pattern = dishes.ra1631_fine if a.choice("bessel", False, True) else dishes.ra1631
    return pattern(phi, *a.dish(dishes.ra1631_first_lobe_dbi))


def _rs1813(a: Antenna, phi: Floats) -> Floats:
    return dishes.rs1813(phi, *a.dish(), a.choice("envelope", "average", "peak") == "peak")


def _s672(a: Antenna, psi: Floats) -> Floats:
    down_db = a.side_lobe_db(satellites.S672_MAIN_LOBE)
    return satellites.s672(psi, a.peak_dbi, a.half_beamwidth_deg, down_db)


def _s1528_1_2(a: Antenna, psi: Floats) -> Floats:
    lobes = a.side_lobe_db(satellites.S1528_ELLIPSE), a.number("axis_ratio", 1)
    far_dbi = a.number("far_lobe_dbi", 0)
    return satellites.s1528_1_2(psi, a.peak_dbi, a.half_beamwidth_deg, *lobes, far_dbi)


def _s1528_1_3(a: Antenna, psi: Floats) -> Floats:
    lobes = a.side_lobe_db(), a.number("far_lobe_dbi", 0)
    return satellites.s1528_1_3(psi, a.peak_dbi, a.half_beamwidth_deg, *lobes)


def _s1528_1_4(a: Antenna, psi: Floats) -> Floats:
    a.doubt("off_axis_deg", psi, 0, 90)
    aperture = map(a.number, ("slr_db", "lr_over_lambda", "lt_over_lambda"))
    return satellites.s1528_1_4(psi, a.number("gain_dbi"), *aperture, a.number("around_deg", 0))  # type: ignore[call-arg]


def _m1851(a: Antenna, phi: Floats) -> Floats:
    round_one = a.choice("aperture", *radars.FIRST_LOBES_DB, needed=True) == "circular"
    cut = radars.circular_db if round_one else radars.rectangular_db
    n, envelope = (
        a.choice("n", *range(5), needed=True),
        a.choice("envelope", "peak", "average", "ideal"),
    )
    return a.number("gain_dbi") + cut(phi, a.number("beamwidth_deg"), n, envelope)


class Entry(NamedTuple):
    title: str
    gain_dbi: Callable[[Antenna, Floats], Floats]
    frequencies_ghz: tuple[float, float] = _ANY
    wavelengths: tuple[float, float] = _ANY
    efficiency: float | None = None  # if its peak gain follows from one


_LOBE_7, _LOBE_8 = dishes.appendix7_first_lobe_dbi, dishes.appendix8_first_lobe_dbi
PATTERNS = {
    "s465": Entry("S.465-6", _plain(dishes.s465, dishes.s465_first_lobe_dbi), (2, 31)),
    "s580": Entry("S.580-6", _plain(dishes.s580, _LOBE_7), _ANY, (50, math.inf)),
    "appendix7": Entry("Appendix 7", _plain(dishes.appendix7, _LOBE_7), _ANY, (35, math.inf)),
    "appendix8": Entry("Appendix 8", _plain(dishes.appendix8, _LOBE_8), _ANY, (1.2, math.inf)),
    "f699": Entry("F.699-8", _fixed_link(dishes.f699), (0.1, 86), (0.63, math.inf)),
    "f1245": Entry("F.1245-3", _fixed_link(dishes.f1245), (1, 86)),
    "sa509": Entry("SA.509-3", _sa509, (0, 30), (100, math.inf), 0.6),
    "ra1631": Entry("RA.1631-0", _ra1631, _ANY, (77, math.inf), 1),
    "rs1813": Entry("RS.1813-1", _rs1813, (1.4, 100), (2, math.inf), 0.6),
    "s672": Entry("S.672-4", _s672),
    "s1528_1_2": Entry("S.1528-0, recommends 1.2", _s1528_1_2, (0, 30)),
    "s1528_1_3": Entry("S.1528-0, recommends 1.3", _s1528_1_3, (0, 30)),
    "s1528_1_4": Entry("S.1528-0, recommends 1.4", _s1528_1_4, (0, 30)),
    "m1851": Entry("M.1851-2", _m1851),
}
