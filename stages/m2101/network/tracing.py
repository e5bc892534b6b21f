"""The paths between stations and UEs: their directions, losses and walls."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from specneed.stages.common.rounding import Flags, Floats, Integers
from specneed.stages.m2101.network import links
from specneed.stages.m2101.network.deployment import Deployment, Plan, Tier
from specneed.stages.m2101.network.drop import Dropped
from specneed.stages.m2101.network.links import Paths, Rows
from specneed.stages.radio.buildings import entry_losses_db
from specneed.stages.radio.kernels.propagation import (
    INH,
    Model,
    fill_elevations,
    fill_losses,
    screen_of,
)
from specneed.stages.radio.panels import Direction, Panels

_PAIRS_AT_ONCE = 24_000  # enough to hide Python's overhead, few enough for the processor's cache


def single_pairs(station: Integers, copy: Integers, ue: Integers) -> Rows:
    return Rows(station, copy, ue, np.ones_like(ue))


def from_ues(rows: Rows, values: Floats, pairs: int) -> Floats:
    """A figure of the UEs, for each pair."""
    out = np.empty(pairs)
    links.fill_from_ues(rows, values, out)
    return out


class Tracer:
    """Its methods take rows as `alike` gives them."""

    def __init__(self, plan: Plan, deployed: Deployment, ues: Dropped) -> None:
        self.plan, self.deployed, self.ues = plan, deployed, ues
        cells = deployed.cells
        height_m = cells.floor_m + cells.height_m - plan.settings.ue.height_m
        self._stations = deployed.fading_keys, cells.x_m, cells.y_m, height_m
        self._ues = ues.number, ues.x_m, ues.y_m, ues.floor_m
        self._panels = cells.face_east, cells.face_north, cells.tilt_cos, cells.tilt_sin
        self._is_mixed = bool(len(cells.tier) and (np.ptp(cells.tier) or np.ptp(cells.height_m)))
        self._copies_m = tuple(complex(*shift) for shift in plan.shifts_m[1:])

    def alike(
        self, rows: Rows, pairs: int = _PAIRS_AT_ONCE
    ) -> Iterator[tuple[Integers, Rows, Tier]]:
        """A few rows at a time, whose stations share tier and height; with their positions."""
        count, cells = len(rows.station), self.deployed.cells
        positions, cuts = np.arange(count), {0, count}
        if not count:
            return
        if self._is_mixed:
            tier, height_m = cells.tier[rows.station], cells.height_m[rows.station]
            positions = np.lexsort([height_m, tier])
            rows = rows.take(positions)
            changes = (np.diff(tier[positions]) != 0) | (np.diff(height_m[positions]) != 0)
            cuts.update((np.flatnonzero(changes) + 1).tolist())
        so_far = np.cumsum(rows.size)
        cuts.update(np.searchsorted(so_far, np.arange(pairs, so_far[-1], pairs)).tolist())
        for start, end in pairwise(sorted(cuts)):
            some = rows.take(slice(start, end))
            yield positions[start:end], some, self.plan.tiers[cells.tier[some.station[0]]]

    def paths(self, rows: Rows) -> Paths:
        pairs = int(rows.size.sum())
        paths = Paths(np.empty(pairs, np.uint64), *np.empty((5, pairs)))
        links.fill_offsets(rows, self._stations, self._ues, self.plan.shifts_m, paths)
        if self.plan.nearest_only:
            links.take_nearest(self._copies_m, paths.east_m, paths.north_m)
        links.fill_lengths(paths)
        return paths

    def _heights_m(self, rows: Rows) -> tuple[float, float]:
        return float(self.deployed.cells.height_m[rows.station[0]]), float(
            self.plan.settings.ue.height_m
        )

    def _modelled_db(self, model: Model, rows: Rows, paths: Paths) -> Floats:
        heights_m = self._heights_m(rows)
        out = np.empty(len(paths.keys))
        fill_losses(
            model, self.plan.loss_table, *heights_m, paths.ground_m, paths.slant_m, paths.keys, out
        )
        return out

    def _is_indoors(self, rows: Rows) -> bool:
        return bool(self.deployed.cells.building[rows.station[0]] >= 0)

    def _stay_inside(self, rows: Rows) -> Flags:
        """The pairs of indoor stations whose UE is in the same building, and not in a copy."""
        building = np.where(rows.copy, -2, self.deployed.cells.building[rows.station])
        return np.asarray(building.repeat(rows.size) == self.ues.building[rows.ues])

    def open_losses_db(self, rows: Rows, tier: Tier, paths: Paths) -> Floats:
        """With shadowing and floors, but without walls."""
        loss_db, house = self._modelled_db(tier.model, rows, paths), self.plan.settings.indoor
        if not self._is_indoors(rows):
            return loss_db
        if house.floors > 1:
            floors_m = from_ues(rows, self.ues.floor_m, len(loss_db))
            floors_m -= self.deployed.cells.floor_m[rows.station].repeat(rows.size)
            loss_db += house.floor_loss_db / house.floor_height_m * np.abs(floors_m)
        if self.plan.settings.topology == "indoor":
            return loss_db
        outside_db = self._modelled_db(self.plan.leaving.model, rows, paths)
        return np.where(self._stay_inside(rows), loss_db, outside_db)

    def wall_losses_db(
        self, rows: Rows, paths: Paths, elevation_deg: Floats | None = None
    ) -> Floats | float:
        """P.2109 at each end that is indoors, unless both are in one building."""
        if not self.plan.has_walls:
            return 0.0
        pairs, ues = len(paths.keys), self.ues
        if elevation_deg is None:
            fill_elevations(paths.rise_m, paths.ground_m, elevation_deg := np.empty(pairs))
        terms = from_ues(rows, ues.entry_slanted, pairs), from_ues(rows, ues.entry_level, pairs)
        loss_db = entry_losses_db(terms, elevation_deg)
        if not self._is_indoors(rows):
            return loss_db
        slanted, level = (term[rows.station].repeat(rows.size) for term in self.deployed.entry)
        loss_db += entry_losses_db((slanted, level), elevation_deg)
        return np.where(self._stay_inside(rows), 0.0, loss_db)

    def lengths_m(self, rows: Rows, tier: Tier, paths: Paths) -> Floats:
        """To hold against the range of the tier's model, which InH states in three dimensions."""
        length_m = paths.slant_m if tier.model.kind == INH else paths.ground_m
        if not (self._is_indoors(rows) and self.plan.has_walls):
            return length_m
        own = self.plan.leaving  # the model of the other paths, with a range of its own
        is_valid = (paths.ground_m >= own.shortest_m) & (paths.ground_m <= own.longest_m)
        return np.where(self._stay_inside(rows), length_m, np.where(is_valid, tier.shortest_m, -1))

    def hopeful(self, rows: Rows, tier: Tier, limits_db: Floats) -> tuple[Integers, Integers]:
        """The row and the UE of each pair whose open loss may be within that UE's limit."""
        if self._is_indoors(rows) or self.plan.nearest_only:
            return np.arange(len(rows.size)).repeat(rows.size), rows.ues
        screen = screen_of(tier.model, *self._heights_m(rows))
        marks, found = np.empty(rows.size.max(), np.int64), np.empty((rows.size.sum(), 2), np.int64)
        ends = self._stations, self._ues, self.plan.shifts_m
        count = links.find_hopeful(rows, *ends, screen, limits_db, marks, found)
        return found[:count, 0].copy(), found[:count, 1].copy()

    def seen(self, rows: Rows, paths: Paths) -> Direction:
        """By the stations' panels."""
        x, y, z = np.empty((3, len(paths.keys)))
        links.fill_seen(rows, self._panels, paths, x, y, z)
        return x, y, z

    @staticmethod
    def seen_back(rows: Rows, paths: Paths, panels: Panels) -> Direction:
        """By the UEs' panels."""
        x, y, z = np.empty((3, len(paths.keys)))
        links.fill_seen_back(rows, (*panels,), paths, x, y, z)
        return x, y, z
