"""All that passes between a batch's links and the other system."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.common.joins import labelled
from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m2101.external import others, places
from specneed.stages.m2101.external.paths import Coupler, Route, Scene
from specneed.stages.m2101.network import bands, ends
from specneed.stages.m2101.network.deployment import Plan
from specneed.stages.m2101.network.serving import Links, serve
from specneed.stages.m2101.network.streams import snapshot_keys
from specneed.stages.m2101.schema.cases import frame_of
from specneed.stages.m2101.schema.external_tables import EXTERNAL_SAMPLES, MAIN, VICTIM
from specneed.stages.m2101.schema.settings import Simulation
from specneed.stages.m2101.statistics.distributions import binned_by_group
from specneed.stages.m2101.statistics.tallies import Tallies
from specneed.stages.radio import earth
from specneed.stages.radio.decibels import decibels, stored
from specneed.stages.radio.kernels.draws import Keys, children, uniforms

# The purposes of draws, beyond those of the network.
_WEATHER, _STATE, _TURN = 101, 102, 103
_MEMBER_SNAPSHOTS = 50  # at a time, since such a network may be far larger than the study's own
_BY_STATION = ("i_over_n", "external_interference", "interfered_sinr")
_QUANTITIES = (*_BY_STATION, "bs_gain_to_victim", "bs_gain_to_horizon")
Path = tuple[str, Coupler, ends.Flow, Scene]  # with the name of its place or interferer


class Exposure:
    def __init__(
        self,
        settings: Simulation,
        plan: Plan,
        tallies: Tallies,
        path_losses: pd.DataFrame,
        tables: Frames,
        plan_for: Callable[[Simulation], Plan] | None = None,
        references_mhz: Iterable[float] = (),
    ) -> None:
        self._settings, self._centre = settings, plan.centre
        self._stations = others.describe_others(settings, tables)
        self._networks = {MAIN: (settings, plan)}
        for name, member in places.members_of(settings).items():
            assert plan_for is not None
            self._networks[name] = member, plan_for(member)
        self._couplers = {
            (network, name): Coupler(own, name, station, self._centre, tables, path_losses, tallies)
            for network, (own, _) in self._networks.items()
            for name, station in self._stations.items()
        }
        self._places: list[Any] = []
        if settings.role == "interferer" and places.has_places(settings.area, tables):
            self._places = [*places.places_of(settings.area, tables, self._centre).itertuples()]
        self.places = len(self._places)
        self._held = places.HELD_SNAPSHOTS if self.places and places.shares_a_state(settings) else 1
        victim, band = settings.victim, settings.band
        whole = bands.span_of(victim.frequency_mhz, victim.bandwidth_mhz, band)
        self._windows = [at for each in references_mhz for at in bands.windows(band, whole, each)]
        self._parts: dict[str, list[dict[str, Any]]] = {t.name: [] for t in EXTERNAL_SAMPLES}

    def _scene(self, station: others.Description, index: int, keys: Keys) -> Scene:
        own = children(children(keys, _STATE), index)
        other = others.place_other(station, self._centre, (uniforms(own, 0), uniforms(own, 1)))
        return Scene(other, 100 * uniforms(keys, _WEATHER), uniforms(own, 2), index)

    def _victim_scenes(self, links: Links, snapshots: Integers) -> Iterator[tuple[str, Scene]]:
        """Real grids are not aligned, so a tile turns the network anew in each snapshot."""
        scene = self._scene(
            self._stations[VICTIM], 0, snapshot_keys(self._settings.seed, snapshots // self._held)
        )
        if not self._places:
            yield places.WHOLE, scene
        keys = children(links.deployed.snapshot_keys, _TURN)
        for index, place in enumerate(self._places):
            other = scene.other.from_place(place.x_m, place.y_m)
            if place.is_tile:
                other = other.turned(2 * np.pi * uniforms(keys, index))
            yield place.name, scene._replace(other=other, number=index)

    def to_victim(self, links: Links, snapshots: Integers, network: str = MAIN) -> Iterator[Path]:
        """For each place, and each direction that is on the air."""
        settings, plan = self._networks[network]
        flows = ends.emitted(plan, settings, links, self._windows)
        for name, scene in self._victim_scenes(links, snapshots):
            for flow in flows:
                yield name, self._couplers[network, VICTIM], flow, scene

    def from_interferers(self, links: Links) -> Iterator[Path]:
        (settings, plan), keys = self._networks[MAIN], links.deployed.snapshot_keys
        side = ends.receivers(plan, settings, links)
        for index, (name, row) in enumerate(self._stations.items()):
            flow = ends.received(settings, side, links, others.source_of(row, settings.band))
            yield name, self._couplers[MAIN, name], flow, self._scene(row, index, keys)

    def received_mw(self, links: Links) -> Floats:
        """Eq. 13 and 21: I_external of each link."""
        each = (
            by.carried_mw(flow, scene, by.route(flow.side, scene))
            for _, by, flow, scene in self.from_interferers(links)
        )
        return sum(each, np.zeros(len(links.server)))

    def _emit(self, network: str, links: Links, snapshots: Integers) -> Floats:
        """Record eq. 7 and 15 for each place, and give each link's part."""
        total_mw: dict[str, Floats] = {}
        by_link_mw, count = np.zeros(len(links.server)), len(snapshots)
        for name, coupler, flow, scene in self.to_victim(links, snapshots, network):
            route = coupler.route(flow.side, scene)
            if self._settings.keep_gains and network == MAIN and not total_mw:
                # Only on the uplink do the stations need a route of their own.
                side = (
                    ends.bs_side(self._networks[MAIN][1], links) if flow.side.is_ue else flow.side
                )
                self._record_gains(side, coupler.route(side, scene) if flow.side.is_ue else route)
            each_mw = np.atleast_2d(coupler.carried_mw(flow, scene, route))
            sums_mw = np.array([np.bincount(flow.side.snapshot, row, count) for row in each_mw])
            total_mw[name] = total_mw.get(name, 0.0) + sums_mw
            by_link_mw += each_mw[0]
        rows, place = np.indices((count, len(total_mw))).reshape(2, -1)
        columns = {
            "deployment": np.full(len(rows), list(self._networks).index(network)),
            "snapshot": snapshots[rows],
            "segment": place,
            "stations": np.bincount(links.deployed.cells.snapshot, minlength=count)[rows],
        }
        whole, *in_windows = (
            columns | {"interference_dbm": stored(decibels(each_mw.ravel()))}
            for each_mw in np.stack([*total_mw.values()], axis=-1)
        )
        self._parts["segment_samples" if network == MAIN else "mix_samples"].append(whole)
        for at, own in zip(self._windows, in_windows, strict=True):
            labels = {"reference_mhz": at.width_mhz, "centre_mhz": at.centre_mhz}
            own |= {name: np.full(len(rows), each, np.float64) for name, each in labels.items()}
            self._parts["window_samples"].append(own)
        return by_link_mw

    def _distribute(self, quantity: str, station: Integers, values: Floats) -> None:
        station, values, counts = binned_by_group(station, values)
        names = np.full(len(counts), _QUANTITIES.index(quantity))
        columns = {"quantity": names, "station": station, "value": stored(values), "count": counts}
        self._parts["external_histograms"].append(columns)

    def _record_gains(self, side: ends.Side, route: Route) -> None:
        """Of every beam, towards the victim."""
        directions = {"bs_gain_to_victim": route.direction}
        if self._settings.external_path.path_loss == "p452":
            rise_m = others.height_m(self._stations[VICTIM]) - side.height_m
            flat = earth.tilted(route.direction, np.arctan2(rise_m, route.ground_m))
            directions = {"bs_gain_to_victim": flat, "bs_gain_to_horizon": route.direction}
        for name, direction in directions.items():
            self._distribute(name, np.full(len(side.keys), -1), side.beam_dbi(direction))

    def _record_throughput(
        self, links: Links, snapshots: Integers, figures: dict[str, Floats]
    ) -> None:
        alone = figures["efficiency"]
        lost = alone * figures.get("throughput_loss", 0) / 100
        groups = [("throughput_samples", "snapshot", snapshots, links.ues.snapshot)]
        if self._settings.role == "victim":
            numbers, station = np.unique(links.cells.number, return_inverse=True)
            groups.append(("station_totals", "station", numbers, station))
        for table, key, labels, group in groups:
            weights = {"links": None, "alone_bps_per_hz": alone, "lost_bps_per_hz": lost}
            sums = {name: np.bincount(group, each, len(labels)) for name, each in weights.items()}
            self._parts[table].append({key: labels, **sums})

    def record(
        self,
        links: Links,
        snapshots: Integers,
        figures: dict[str, Floats],
        on_air: Links | None = None,
    ) -> dict[str, Floats]:
        """Keep what later steps need, and give the other system's columns of `link_samples`.

        In unsynchronised TDD, `links` are those of one direction, and `on_air` those of both.
        """
        self._record_throughput(links, snapshots, figures)
        if self._settings.role == "victim":
            for quantity in _BY_STATION:
                self._distribute(quantity, links.cells.number, figures[quantity])
        if self._settings.role != "interferer":
            return {}
        links = on_air or links
        for name, (_, plan) in list(self._networks.items())[1:]:
            for start in range(0, len(snapshots), _MEMBER_SNAPSHOTS):
                some = snapshots[start : start + _MEMBER_SNAPSHOTS]
                self._emit(name, serve(plan, some), some)
        by_link_mw = self._emit(MAIN, links, snapshots)
        return {} if self.places else {"victim_interference_dbm": stored(decibels(by_link_mw))}

    def frames(self) -> Frames:
        labels: dict[str, Sequence[str]] = {
            "segment": [place.name for place in self._places] or [places.WHOLE],
            "deployment": list(self._networks),
            "quantity": _QUANTITIES,
        }
        frames = {each.name: frame_of(each, self._parts[each.name]) for each in EXTERNAL_SAMPLES}
        for name, frame in frames.items():
            for column in labels.keys() & set(frame) if self._parts[name] else ():
                frame[column] = labelled(frame[column], labels[column])
        return frames
