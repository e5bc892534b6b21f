"""Figures 8 and 9: from the served links of many snapshots at once to their samples."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.common.joins import labelled
from specneed.stages.common.rounding import Floats, Integers, ratio
from specneed.stages.m2101.external.coupling import Coupler, bs_side, ue_side
from specneed.stages.m2101.external.others import (
    Description,
    Other,
    describe_interferers,
    describe_victim,
    place_other,
    source_of,
)
from specneed.stages.m2101.network import budget
from specneed.stages.m2101.network.deployment import Plan, make_plan
from specneed.stages.m2101.network.layout import mean_stations
from specneed.stages.m2101.network.serving import Links, serve
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.cases import frame_of
from specneed.stages.m2101.schema.settings import Simulation
from specneed.stages.m2101.statistics.distributions import Distribution, histogram_frame
from specneed.stages.m2101.statistics.tallies import Tallies
from specneed.stages.radio.decibels import decibels, linear, stored

_UES_AT_ONCE = 60_000  # long enough to hide Python's overhead, short enough for the cache
Columns = dict[str, Any]


class _Context(NamedTuple):
    settings: Simulation
    plan: Plan
    coupler: Coupler
    tallies: Tallies
    interferers: list[Description]
    victims: dict[str, Other]  # as seen from each segment


def _external_mw(context: _Context, links: Links) -> Floats:
    """Eq. 13 and 21: I_external."""
    settings = context.settings
    side = (ue_side if settings.link == "downlink" else bs_side)(context.plan, links)
    total_mw = np.zeros(len(links.server))
    for index, row in enumerate(context.interferers):
        interferer = place_other(row, settings.band), source_of(row, settings.band)
        total_mw += context.coupler.received_mw(side, links.sub_band, *interferer, index)
    return total_mw


def _tally_efficiency(context: _Context, links: Links, name: str, efficiency: Floats) -> None:
    context.tallies.add(f"{name}_all", efficiency.sum(), len(efficiency))
    if len(context.settings.tiers) > 1:
        for tier, label in enumerate(("bs", "small_bs")):
            own = efficiency[links.cells.tier == tier]
            context.tallies.add(f"{name}_{label}", own.sum(), len(own))


def _link_figures(context: _Context, links: Links) -> dict[str, Floats]:
    """Downlink steps 3 to 5, or uplink steps 4 to 6, by the names of LINK_QUANTITIES."""
    settings, downlink = context.settings, context.settings.link == "downlink"
    mapping = settings.downlink if downlink else settings.uplink
    power_dbm = budget.tx_power_dbm(settings, links, downlink)
    signal_dbm = power_dbm - links.coupling_loss_db
    signal_mw, noise_mw = linear(signal_dbm), budget.receiver_noise_mw(settings, links)
    intra_mw, paths = budget.intra_interference_mw(context.plan, links, linear(power_dbm), downlink)
    context.tallies.add("network_range", *paths)
    sinr = signal_mw / (intra_mw + noise_mw)
    efficiency = budget.efficiency_bps_per_hz(mapping, sinr)
    _tally_efficiency(context, links, "efficiency", efficiency)
    figures = {
        "path_loss": links.path_loss_db,
        "coupling_loss": links.coupling_loss_db,
        "bs_antenna_gain": links.bs.gain_dbi,
        "ue_antenna_gain": links.ue.gain_dbi,
        "tx_power": power_dbm,
        "rx_power": signal_dbm,
        "intra_interference": decibels(intra_mw),
        "snr": decibels(signal_mw / noise_mw),
        "sinr": decibels(sinr),
        "efficiency": efficiency,
    }
    if settings.role != "victim":
        return figures
    external_mw = _external_mw(context, links)
    interfered_sinr = signal_mw / (intra_mw + external_mw + noise_mw)
    interfered = budget.efficiency_bps_per_hz(mapping, interfered_sinr)
    _tally_efficiency(context, links, "interfered", interfered)
    return figures | {
        "external_interference": decibels(external_mw),
        "i_over_n": decibels(external_mw / noise_mw),
        "interfered_sinr": decibels(interfered_sinr),
        "throughput_loss": 100 * ratio(efficiency - interfered, efficiency),
    }


def _time_shares(settings: Simulation) -> dict[bool, float]:
    """The share of the time that the downlink (True) and the uplink (False) are in this band."""
    downlink = float(settings.link == "downlink")
    if settings.duplex == "tdd":
        downlink = settings.tdd_downlink_pct / 100
    return {key: share for key, share in ((True, downlink), (False, 1 - downlink)) if share}


def _at_victim_mw(context: _Context, links: Links, count: int) -> tuple[Floats, Floats]:
    """Eq. 7 and 15, as (snapshots, segments); and each link's part, for the first segment."""
    total_mw, by_link_mw = np.zeros((count, len(context.victims))), np.zeros(len(links.server))
    for downlink, share in _time_shares(context.settings).items():
        side = (bs_side if downlink else ue_side)(context.plan, links)
        power_mw = linear(budget.tx_power_dbm(context.settings, links, downlink))
        for index, victim in enumerate(context.victims.values()):
            each_mw = context.coupler.emitted_mw(side, links.sub_band, power_mw, victim, index)
            total_mw[:, index] += share * np.bincount(links.ues.snapshot, each_mw, count)
            if index == 0:
                by_link_mw += share * each_mw
    return total_mw, by_link_mw


def _snapshot_columns(links: Links, snapshots: Integers, figures: dict[str, Floats]) -> Columns:
    deployed, count = links.deployed, len(snapshots)
    worst_db = np.full(count, -np.inf)
    if "i_over_n" in figures:
        np.maximum.at(worst_db, links.ues.snapshot, figures["i_over_n"])
    active = deployed.cells.snapshot[deployed.is_active]
    return {
        "snapshot": snapshots,
        "load_pct": deployed.load_pct,
        "active_stations": np.bincount(active, minlength=count),
        "links": np.bincount(links.ues.snapshot, minlength=count),
        "worst_i_over_n_db": stored(worst_db),
    }


def _link_columns(links: Links, snapshots: Integers, figures: dict[str, Floats]) -> Columns:
    ues, quantities = links.ues, (q for q in tables.LINK_QUANTITIES if q.name in figures)
    return {
        "snapshot": snapshots[ues.snapshot],
        "station": links.cells.number,
        "sub_band": links.sub_band,
        "x_m": ues.x_m,
        "y_m": ues.y_m,
        "indoors": ues.indoors,
        **{quantity.column.name: stored(figures[quantity.name]) for quantity in quantities},
    }


class _Samples:
    """Gathers a batch's samples, and reduces those of links as they come."""

    def __init__(self, context: _Context, has_segments: bool) -> None:
        self._context, self._has_segments = context, has_segments
        self._links: list[Columns] = []
        self._snapshots: list[Columns] = []
        self._segments: list[Columns] = []
        self._histograms: dict[str, list[Distribution]] = {}

    def simulate(self, snapshots: Integers) -> None:
        context, settings = self._context, self._context.settings
        links = serve(context.plan, snapshots)
        slots = int(links.deployed.is_active.sum()) * settings.users.scheduled
        context.tallies.add("empty_sub_bands", slots - len(links.server), slots)
        figures = _link_figures(context, links)
        for name, values in figures.items():
            self._histograms.setdefault(name, []).append(Distribution.binned(values))
        self._snapshots.append(_snapshot_columns(links, snapshots, figures))
        if settings.keep_links:
            self._links.append(_link_columns(links, snapshots, figures))
        if settings.role == "interferer":
            self._add_victim(snapshots, *_at_victim_mw(context, links, len(snapshots)))

    def _add_victim(self, snapshots: Integers, total_mw: Floats, by_link_mw: Floats) -> None:
        rows, segment = np.indices(total_mw.shape).reshape(2, -1)
        levels_dbm = stored(decibels(total_mw.ravel()))
        self._segments.append(
            {"snapshot": snapshots[rows], "segment": segment, "interference_dbm": levels_dbm}
        )
        if self._links and not self._has_segments:
            self._links[-1]["victim_interference_dbm"] = stored(decibels(by_link_mw))

    def _histogram_frame(self) -> pd.DataFrame:
        merged = {}
        for quantity in tables.LINK_QUANTITIES:
            if parts := self._histograms.get(quantity.name):
                values, counts = map(np.concatenate, zip(*parts, strict=True))
                name = tables.quantity_name(quantity, self._context.settings.link)
                merged[name] = Distribution.binned(values, counts)
        return histogram_frame(merged)

    def frames(self) -> Frames:
        segments = frame_of(tables.SEGMENT_SAMPLES, self._segments)
        if self._segments:
            segments["segment"] = labelled(segments["segment"], list(self._context.victims))
        return {
            "link_samples": frame_of(tables.LINK_SAMPLES, self._links),
            "snapshot_samples": frame_of(tables.SNAPSHOT_SAMPLES, self._snapshots),
            "segment_samples": segments,
            "histograms": self._histogram_frame(),
            "tallies": self._context.tallies.frame(),
        }


def _victims(settings: Simulation, segments: pd.DataFrame) -> dict[str, Other]:
    victim = place_other(describe_victim(settings.victim), settings.band)
    places = sorted(segments[["segment", "x_m", "y_m"]].itertuples(index=False))
    return {name: victim.from_segment(x_m, y_m) for name, x_m, y_m in places} or {"network": victim}


def simulate_batch(
    settings: Simulation,
    batch: pd.DataFrame,
    sites: pd.DataFrame,
    interferers: pd.DataFrame,
    patterns: pd.DataFrame,
    path_losses: pd.DataFrame,
    segments: pd.DataFrame,
) -> Frames:
    tallies, users = Tallies(), settings.users
    context = _Context(
        settings,
        make_plan(settings, sites, path_losses),
        Coupler(settings, patterns, path_losses, tallies),
        tallies,
        describe_interferers(interferers),
        _victims(settings, segments),
    )
    samples = _Samples(context, has_segments=len(segments) > 0)
    each = users.scheduled * (users.drop_factor if users.attachment == "coupling_loss" else 1)
    at_once = max(1, int(_UES_AT_ONCE / max(each * mean_stations(settings, sites), len(segments))))
    snapshots = batch["first_snapshot"].item() + np.arange(batch["snapshots"].item())
    for start in range(0, len(snapshots), at_once):
        samples.simulate(snapshots[start : start + at_once])
    return samples.frames()
