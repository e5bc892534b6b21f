"""Interference between IMT and another system: eq. 6, 13, 14 and 21."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from specneed.stages.common.rounding import Flags, Floats
from specneed.stages.m2101.external.others import Other
from specneed.stages.m2101.network.ends import Flow, Side
from specneed.stages.m2101.network.links import NEAREST_M
from specneed.stages.m2101.network.path_loss import loss_table, losses_db, model_of
from specneed.stages.m2101.network.streams import For, happens
from specneed.stages.m2101.schema.settings import Simulation
from specneed.stages.m2101.statistics.tallies import Tallies
from specneed.stages.radio import earth
from specneed.stages.radio.buildings import entry_losses_db, entry_terms
from specneed.stages.radio.clutter import slant_clutter_db, terrestrial_clutter_db
from specneed.stages.radio.decibels import linear
from specneed.stages.radio.kernels.draws import Keys, children, uniforms
from specneed.stages.radio.validity import MODELS, distance_range_m

IN_ORBIT_M = 100_000.0
_CO_SITED_M = 1.0


class _Paths(NamedTuple):
    keys: Keys
    ground_m: Floats
    slant_m: Floats
    elevation_deg: Floats
    other_height_m: float


class Coupler:
    """Works out the paths between IMT and the other system's stations."""

    def __init__(
        self,
        settings: Simulation,
        patterns: pd.DataFrame,
        path_losses: pd.DataFrame,
        tallies: Tallies,
    ) -> None:
        rows = path_losses[path_losses["path"] == "external"]
        self._settings, self._patterns, self._tallies = settings, patterns, tallies
        self._table = loss_table(rows)
        self._range_m = distance_range_m(settings.external_path.path_loss, rows)

    def _clutter(self, paths: _Paths) -> Flags:
        """The paths that get clutter loss."""
        options = self._settings.external_path
        if options.clutter == "none":
            return np.zeros(len(paths.keys), dtype=bool)
        inside = happens(paths.keys, For.IN_CLUTTER, options.clutter_pct)
        too_near = paths.ground_m < MODELS["P.2108 terrestrial clutter"].distance_m[0]
        invalid = paths.elevation_deg < 0 if options.clutter == "slant" else too_near
        self._tallies.add_flags("clutter_range", invalid[inside])
        return inside & ~invalid

    def _loss_db(self, side: Side, paths: _Paths, cluttered: Flags, frequency_mhz: float) -> Floats:
        """All but the antennas' gains. In TR 38.901, the higher end is the base station."""
        options, other_m = self._settings.external_path, paths.other_height_m
        model = model_of(options.path_loss, frequency_mhz, self._settings.propagation)
        heights_m = np.maximum(side.height_m, other_m), np.minimum(side.height_m, other_m)
        loss_db = losses_db(
            model, self._table, *heights_m, paths.ground_m, paths.slant_m, paths.keys
        )
        if side.indoors.any():
            share = uniforms(paths.keys, For.ENTRY)
            terms = entry_terms(frequency_mhz, side.indoors, side.efficient, share)
            loss_db += entry_losses_db(terms, paths.elevation_deg)
        if cluttered.any():
            share, slant = uniforms(paths.keys[cluttered], For.CLUTTER), options.clutter == "slant"
            loss_db[cluttered] += (
                slant_clutter_db(frequency_mhz, paths.elevation_deg[cluttered], share)
                if slant
                else terrestrial_clutter_db(frequency_mhz, paths.ground_m[cluttered], share)
            )
        return loss_db + side.fixed_loss_db + options.extra_loss_db

    def _cut_off(self, side: Side, paths: _Paths, up: Floats) -> Flags:
        """The paths that carry nothing; all that are doubtful are counted."""
        least_m, most_m = self._range_m
        outside = (paths.ground_m < least_m) | (paths.ground_m > most_m)
        self._tallies.add_flags("external_range", outside)
        self._tallies.add_flags("co_sited", paths.slant_m < _CO_SITED_M)
        under = earth.meets_earth(side.height_m, up, paths.slant_m)
        in_orbit = paths.other_height_m >= IN_ORBIT_M
        if in_orbit or self._settings.external_path.path_loss != "table":
            self._tallies.add_flags("hidden_by_earth" if in_orbit else "beyond_horizon", under)
        return under & in_orbit

    def carried_mw(self, flow: Flow, other: Other, index: int) -> Floats:
        """The flow's power over CL_External.

        `index` tells apart the random draws for each interferer or segment.
        """
        side, zenith = flow.side, earth.zenith_at(flow.side.x_m, flow.side.y_m)
        path_m = earth.between(earth.position_m(zenith, side.height_m), other.position_m)
        slant_m = np.maximum(np.sqrt(earth.dot(path_m, path_m)), NEAREST_M)
        towards = path_m[0] / slant_m, path_m[1] / slant_m, path_m[2] / slant_m
        east, north, up = local = earth.seen_from(zenith, towards)
        paths = _Paths(
            children(side.keys, index),
            earth.ground_distance_m(side.height_m, (east * slant_m, north * slant_m, up * slant_m)),
            slant_m,
            np.degrees(np.arcsin(np.clip(up, -1, 1))),
            float(other.description["height_m"]),
        )
        cluttered, imt_mhz = self._clutter(paths), self._settings.band.frequency_mhz
        loss_db = {
            frequency_mhz: self._loss_db(side, paths, cluttered, frequency_mhz)
            for frequency_mhz in {imt_mhz, other.frequency_mhz}
        }
        other_dbi = np.where(
            self._cut_off(side, paths, up), -np.inf, other.gain_dbi(self._patterns, towards)
        )
        beam_dbi, element_dbi = side.gains_dbi(local)
        by_beam = linear(beam_dbi + other_dbi - loss_db[imt_mhz])
        by_element = linear(element_dbi + other_dbi - loss_db[other.frequency_mhz])
        return flow.in_channel_mw * by_beam + flow.out_of_channel_mw * by_element
