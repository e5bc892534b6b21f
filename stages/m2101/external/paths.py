"""The paths between IMT and a station of the other system: CL_External of eq. 6, 13, 14 and 21."""

from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.common.joins import floats
from specneed.stages.common.rounding import Flags, Floats
from specneed.stages.m2101.external import tabulated
from specneed.stages.m2101.external.antennas import OtherAntenna, rows_with
from specneed.stages.m2101.external.others import IN_ORBIT_M, Centre, Description, Other, height_m
from specneed.stages.m2101.network.ends import Flow, Side
from specneed.stages.m2101.network.links import NEAREST_M
from specneed.stages.m2101.network.path_loss import loss_table, losses_db, model_of
from specneed.stages.m2101.network.streams import For, happens
from specneed.stages.m2101.schema.settings import Simulation
from specneed.stages.m2101.statistics.tallies import Tallies
from specneed.stages.radio import clutter, earth, slant
from specneed.stages.radio.buildings import entry_losses_db, entry_terms
from specneed.stages.radio.decibels import linear
from specneed.stages.radio.earth import Vector
from specneed.stages.radio.kernels.draws import Keys, children, uniforms
from specneed.stages.radio.p452.loss import LONGEST_KM
from specneed.stages.radio.p452.terrain import Profile
from specneed.stages.radio.validity import MODELS, distance_range_m

_CO_SITED_M = 1.0
_LEVEL_DEG = -1  # half of a network sees a satellite on the horizon just below the horizontal
_BOTH_IN_CLUTTER_M = 1000.0  # P.2108's least distance for clutter at both ends
_TEMPERATE_DEG = 45.0
_GROUND_RAY = 100  # a draw's purpose, beyond those of the network


class Scene(NamedTuple):
    """The other station in some snapshots, and what all its paths share in each."""

    other: Other
    time_pct: Floats
    clutter_share: Floats  # of locations, at its own end
    number: int  # tells apart the random draws for each interferer or place


class Route(NamedTuple):
    """The geometry of one path for each link."""

    keys: Keys
    ground_m: Floats
    slant_m: Floats
    straight_deg: Floats  # the elevation of the straight line at the IMT end
    time_pct: Floats
    direction: Vector  # in which it leaves IMT: east, north and up
    elevation_deg: Floats
    other_gain_dbi: Floats  # -inf where the Earth cuts it off
    ground_loss_db: Floats | None  # P.452's at IMT's frequency, which comes with the angles


class Budget(NamedTuple):
    """The terms of each link's interference, inside or outside the channel."""

    power_mw: Floats
    imt_gain_dbi: Floats
    fixed_loss_db: Floats | float
    path_loss_db: Floats
    clutter_db: Floats
    wall_db: Floats | float
    polarisation_loss_db: float
    extra_loss_db: float
    other_gain_dbi: Floats

    @property
    def carried_mw(self) -> Floats:
        set_db = self.fixed_loss_db + self.polarisation_loss_db + self.extra_loss_db
        loss_db = self.path_loss_db + self.clutter_db + self.wall_db + set_db
        return self.power_mw * linear(self.imt_gain_dbi + self.other_gain_dbi - loss_db)


class Coupler:
    """Works out the paths between IMT and one station of the other system."""

    def __init__(
        self,
        settings: Simulation,
        name: str,
        station: Description,
        centre: Centre,
        tables: Frames,
        path_losses: pd.DataFrame,
        tallies: Tallies,
    ) -> None:
        self._settings, self._options, self._tallies = settings, settings.external_path, tallies
        self._height_m = height_m(station)
        self._frequency_mhz = station["frequency_mhz"] or settings.band.frequency_mhz
        self._antenna = OtherAntenna(station, tables, self._frequency_mhz)
        options, rows = self._options, rows_with(path_losses, "path", "external")
        self._table = loss_table(rows) if len(rows) else np.zeros((3, 0))
        self._range_m = distance_range_m(options.path_loss, rows)
        profile = rows_with(tables["profiles"], "station", name)
        points = np.array([floats(profile, column) for column in Profile._fields]).T
        self._profile_m = 1000 * points[:, 0].max(initial=0)
        latitudes_deg = options.p452.latitude_deg, centre and centre[0], _TEMPERATE_DEG
        self._terrain = tabulated.Terrain(
            options.p452,
            next(each for each in latitudes_deg if each is not None),
            None if options.time == "random" else options.time_pct,
            self._height_m,
            settings.role == "interferer",
            points[points[:, 0].argsort()].tobytes(),
        )
        if options.path_loss == "p452":
            self._range_m = 0, 1000 * LONGEST_KM

    def _count_doubts(self, ground_m: Floats, slant_m: Floats, under: Flags) -> None:
        model, (least_m, most_m) = self._options.path_loss, self._range_m
        self._tallies.add_flags("external_range", (ground_m < least_m) | (ground_m > most_m))
        self._tallies.add_flags("co_sited", slant_m < _CO_SITED_M)
        if self._height_m >= IN_ORBIT_M or model == "p619":
            self._tallies.add_flags("hidden_by_earth", under)
        elif model not in ("table", "p452"):
            self._tallies.add_flags("beyond_horizon", under)
        if model == "p452" and self._terrain.profile:
            self._tallies.add_flags("beyond_profile", ground_m > self._profile_m + 1)

    def _altitude_m(self, side: Side) -> Floats:
        return side.height_m + self._options.p619.altitude_m

    def route(self, side: Side, scene: Scene) -> Route:
        """Both antennas take their gains at the angles at which the model's ray leaves them."""
        other, zenith = scene.other.take(side.snapshot), earth.zenith_at(side.x_m, side.y_m)
        path_m = earth.between(earth.position_m(zenith, side.height_m), other.position_m)
        slant_m = np.maximum(np.sqrt(earth.dot(path_m, path_m)), NEAREST_M)
        towards = path_m[0] / slant_m, path_m[1] / slant_m, path_m[2] / slant_m
        east, north, up = direction = earth.seen_from(zenith, towards)
        local_m = east * slant_m, north * slant_m, up * slant_m
        ground_m, back = earth.ground_distance_m(side.height_m, local_m), other.sees(towards)
        elevation_deg = straight_deg = np.degrees(np.arcsin(np.clip(up, -1, 1)))
        model, time_pct, loss_db = self._options.path_loss, scene.time_pct[side.snapshot], None
        if model == "p452":
            ends = self._settings.band.frequency_mhz, side.height_m, ground_m, time_pct
            at_imt, at_other, loss_db = tabulated.over_ground(self._terrain, *ends)
            direction, back = earth.tilted(direction, at_imt), earth.tilted(back, at_other)
            elevation_deg = np.degrees(at_imt)
        elif model == "p619":
            elevation_deg = slant.apparent_deg(straight_deg, self._altitude_m(side) / 1000)
            direction = earth.tilted(direction, np.radians(elevation_deg))
        under = earth.meets_earth(side.height_m, direction[2], slant_m)
        self._count_doubts(ground_m, slant_m, under)
        gain_dbi = self._antenna.gain_dbi(back, other.elevation)
        if self._height_m >= IN_ORBIT_M or model == "p619":
            gain_dbi = np.where(under, -np.inf, gain_dbi)
        keys = children(side.keys, scene.number)
        lengths = ground_m, slant_m, straight_deg, time_pct
        return Route(keys, *lengths, direction, elevation_deg, gain_dbi, loss_db)

    def _path_loss_db(self, side: Side, route: Route, frequency_mhz: float) -> Floats:
        options, other_m = self._options, self._height_m
        if route.ground_loss_db is not None:
            if frequency_mhz == self._settings.band.frequency_mhz:
                return route.ground_loss_db
            ends = frequency_mhz, side.height_m, route.ground_m, route.time_pct
            return np.asarray(tabulated.over_ground(self._terrain, *ends)[2])
        if options.path_loss == "p619":
            altitude_m, top_m = self._altitude_m(side), other_m + options.p619.altitude_m
            air = altitude_m, top_m, options.p619.vapour_g_m3, route.elevation_deg
            return (
                slant.free_space_db(frequency_mhz / 1000, route.slant_m / 1000)
                + tabulated.gases_db(frequency_mhz, *air)
                + slant.beam_spreading_db(route.straight_deg, altitude_m / 1000)
            )
        # In TR 38.901, the higher end is the base station.
        model = model_of(options.path_loss, frequency_mhz, self._settings.propagation)
        heights_m = np.maximum(side.height_m, other_m), np.minimum(side.height_m, other_m)
        return losses_db(model, self._table, *heights_m, route.ground_m, route.slant_m, route.keys)

    def _in_clutter(self, route: Route) -> tuple[Flags, Flags]:
        """The paths that get clutter loss at IMT's end, and at the other's."""
        options, nowhere = self._options, np.zeros(len(route.keys), dtype=bool)
        if options.clutter == "none":
            return nowhere, nowhere
        at_imt, at_other = happens(route.keys, For.IN_CLUTTER, options.clutter_pct), nowhere
        lowest_deg = _LEVEL_DEG if options.clutter == "slant_by_height" else 0
        outside = route.elevation_deg < lowest_deg
        if options.clutter == "terrestrial":
            at_imt &= options.clutter_at != "other"
            at_other = nowhere | (options.clutter_at != "imt")
            outside = route.ground_m < MODELS["P.2108 terrestrial clutter"].distance_m[0]
        one_too_many = at_imt & at_other & (route.ground_m < _BOTH_IN_CLUTTER_M)
        self._tallies.add_flags("clutter_range", (outside | one_too_many)[at_imt | at_other])
        return at_imt & ~outside, at_other & ~outside & ~one_too_many

    def _clutter_db(
        self,
        side: Side,
        scene: Scene,
        route: Route,
        ends: tuple[Flags, Flags],
        frequency_mhz: float,
    ) -> Floats:
        options, loss_db = self._options, np.zeros(len(route.keys))
        for rows, at_imt in zip(map(np.flatnonzero, ends), (True, False), strict=True):
            if not len(rows):
                continue
            if options.location_pct is not None:
                share = np.full(len(rows), options.location_pct / 100)
            elif at_imt:
                share = uniforms(route.keys[rows], For.CLUTTER)
            else:
                share = scene.clutter_share[side.snapshot[rows]]
            if options.clutter == "terrestrial":
                each_db = clutter.terrestrial_clutter_db(frequency_mhz, route.ground_m[rows], share)
            elif options.clutter == "slant":
                each_db = clutter.slant_clutter_db(frequency_mhz, route.elevation_deg[rows], share)
            else:
                heights_m = np.maximum(side.height_m[rows], 1), options.clutter_height_m
                at_deg = np.maximum(route.elevation_deg[rows], 0)
                each_db = clutter.slant_clutter_by_height_db(
                    frequency_mhz, at_deg, *heights_m, share
                )
            loss_db[rows] += np.maximum(each_db, 0) if self._has_two_rays else each_db
        return loss_db

    @property
    def _has_two_rays(self) -> bool:
        return self._options.clutter == "slant_by_height" and self._options.clutter_rays == 2

    def _gains_dbi(self, flow: Flow, route: Route, cluttered: Flags) -> tuple[Floats, ...]:
        """Inside the channel, and outside it if anything is sent there."""

        def towards(direction: Vector) -> tuple[Floats, ...]:
            if flow.out_of_channel_mw.any():
                return flow.side.gains_dbi(direction)
            return (flow.side.beam_dbi(direction),)

        direct = towards(route.direction)
        if not self._has_two_rays:
            return direct
        ratio = clutter.ground_ray_ratio(uniforms(route.keys, _GROUND_RAY)) * cluttered
        east, north, up = route.direction
        pairs = zip(direct, towards((east, north, -up)), strict=True)
        return tuple(clutter.two_ray_gain_dbi(*pair, ratio) for pair in pairs)

    def _wall_db(self, side: Side, route: Route, frequency_mhz: float) -> Floats | float:
        if not side.indoors.any():
            return 0.0
        share = uniforms(route.keys, For.ENTRY)
        terms = entry_terms(frequency_mhz, side.indoors, side.efficient, share)
        return entry_losses_db(terms, route.elevation_deg)

    def budgets(self, flow: Flow, scene: Scene, route: Route) -> list[Budget]:
        """Inside the channel at IMT's frequency, and outside it at the other's, if any is sent."""
        side, options, ends = flow.side, self._options, self._in_clutter(route)

        @cache
        def losses_at(frequency_mhz: float) -> tuple[Floats, Floats, Floats | float]:
            return (
                self._path_loss_db(side, route, frequency_mhz),
                self._clutter_db(side, scene, route, ends, frequency_mhz),
                self._wall_db(side, route, frequency_mhz),
            )

        set_db = options.polarisation_loss_db, options.extra_loss_db
        return [
            Budget(
                power_mw,
                gain_dbi,
                side.fixed_loss_db,
                *losses_at(at_mhz),
                *set_db,
                route.other_gain_dbi,
            )
            for power_mw, gain_dbi, at_mhz in zip(
                (flow.in_channel_mw, flow.out_of_channel_mw),
                self._gains_dbi(flow, route, ends[0]),
                (self._settings.band.frequency_mhz, self._frequency_mhz),
                strict=False,
            )
            if power_mw.any()
        ]

    def carried_mw(self, flow: Flow, scene: Scene, route: Route) -> Floats:
        """The flow's power over CL_External."""
        budgets = self.budgets(flow, scene, route)
        return sum((each.carried_mw for each in budgets), np.zeros(flow.in_channel_mw.shape))
