"""Interference between IMT and another system: eq. 6, 13, 14 and 21."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from specneed.stages.common.rounding import Flags, Floats, Integers
from specneed.stages.m2101.external.others import Other
from specneed.stages.m2101.network import bands
from specneed.stages.m2101.network.antenna import element_of, gain_dbi
from specneed.stages.m2101.network.deployment import Plan, by_tier
from specneed.stages.m2101.network.links import NEAREST_M
from specneed.stages.m2101.network.path_loss import loss_table, losses_db, model_of
from specneed.stages.m2101.network.serving import End, Links, pick, tiers_of
from specneed.stages.m2101.network.streams import For, happens
from specneed.stages.m2101.schema.settings import Equipment, Simulation
from specneed.stages.m2101.statistics.tallies import Tallies
from specneed.stages.radio import earth
from specneed.stages.radio.buildings import entry_losses_db, entry_terms
from specneed.stages.radio.clutter import slant_clutter_db, terrestrial_clutter_db
from specneed.stages.radio.decibels import linear
from specneed.stages.radio.kernels.antennas import Pattern
from specneed.stages.radio.kernels.draws import Keys, children, uniforms
from specneed.stages.radio.validity import MODELS, distance_range_m

IN_ORBIT_M = 100_000.0
_CO_SITED_M = 1.0


class Side(NamedTuple):
    """The stations' or the UEs' end of each link."""

    equipment: tuple[Equipment, ...]  # by tier
    patterns: tuple[Pattern, ...]
    tier: Integers
    end: End
    keys: Keys
    zenith: earth.Vector
    height_m: Floats  # above the ground
    indoors: Flags
    efficient: Flags
    fixed_loss_db: Floats | float
    transmitter_share: Floats | float  # a station's links share one transmitter


def bs_side(plan: Plan, links: Links) -> Side:
    """No path to another system is wrapped round: the stations stand where they are."""
    settings, cells = plan.settings, links.cells
    return Side(
        equipment=settings.tiers,
        patterns=tuple(tier.pattern for tier in tiers_of(plan)),
        tier=cells.tier,
        end=links.bs,
        keys=children(links.deployed.stations.fading_key[links.server], For.EXTERNAL),
        zenith=earth.zenith_at(cells.x_m, cells.y_m),
        height_m=cells.floor_m + cells.height_m,
        indoors=np.full(len(cells.tier), settings.topology == "indoor"),
        efficient=links.ues.efficient,
        fixed_loss_db=by_tier(settings, "ohmic_loss_db", cells.tier),
        transmitter_share=1 / np.bincount(links.server)[links.server],
    )


def ue_side(plan: Plan, links: Links) -> Side:
    ue, ues = plan.settings.ue, links.ues
    return Side(
        equipment=(ue,),
        patterns=(plan.radio.ue_pattern,),
        tier=np.zeros_like(links.server),
        end=links.ue,
        keys=children(ues.keys, For.EXTERNAL),
        zenith=earth.zenith_at(ues.x_m, ues.y_m),
        height_m=ues.floor_m + ue.height_m,
        indoors=ues.indoors,
        efficient=ues.efficient,
        fixed_loss_db=ue.ohmic_loss_db + ue.body_loss_db,
        transmitter_share=1.0,
    )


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

    def couplings(self, side: Side, other: Other, index: int) -> tuple[Floats, Floats]:
        """Linear CL_External: by the beam at IMT's frequency, and by the element at the other's.

        `index` tells apart the random draws for each interferer or segment.
        """
        path_m = earth.between(earth.position_m(side.zenith, side.height_m), other.position_m)
        slant_m = np.maximum(np.sqrt(earth.dot(path_m, path_m)), NEAREST_M)
        towards = path_m[0] / slant_m, path_m[1] / slant_m, path_m[2] / slant_m
        east, north, up = local = earth.seen_from(side.zenith, towards)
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
        seen, beam = side.end.panels.see(local), side.end.beam
        beam_dbi = pick(side.tier, [gain_dbi(p, seen, beam) for p in side.patterns])
        element_dbi = pick(side.tier, [gain_dbi(element_of(p), seen, beam) for p in side.patterns])
        return (
            linear(beam_dbi + other_dbi - loss_db[imt_mhz]),
            linear(element_dbi + other_dbi - loss_db[other.frequency_mhz]),
        )

    def emitted_mw(
        self, side: Side, sub_band: Integers, power_mw: Floats, victim: Other, index: int
    ) -> Floats:
        """Eq. 6 and 14: what the victim receives from each link."""
        settings, by_beam, by_element = self._settings, *self.couplings(side, victim, index)
        each = []
        for sender in side.equipment:
            taken = bands.emission(settings.band, settings.users.scheduled, sender, settings.victim)
            unwanted_mw = power_mw * taken.leaked_share + taken.spurious_mw * side.transmitter_share
            each.append(power_mw * taken.beam_share[sub_band] * by_beam + unwanted_mw * by_element)
        return pick(side.tier, each)

    def received_mw(
        self, side: Side, sub_band: Integers, interferer: Other, source: bands.Source, index: int
    ) -> Floats:
        """One term of eq. 13 and 21: what each link receives from an interferer."""
        channel = self._settings.band, self._settings.users.scheduled
        by_beam, by_element = self.couplings(side, interferer, index)
        each = [bands.blocking_mw(*channel, source, own) * by_element for own in side.equipment]
        return bands.in_channel_mw(*channel, source)[sub_band] * by_beam + pick(side.tier, each)
