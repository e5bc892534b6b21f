"""Figures 8 and 9: from the served links of many snapshots at once to their samples."""

import math
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.common.rounding import Floats, Integers, ratio
from specneed.stages.m2101.external.exposure import Exposure
from specneed.stages.m2101.layout.cells import mean_stations
from specneed.stages.m2101.network import bands, budget
from specneed.stages.m2101.network.cross_links import cross_interference_mw
from specneed.stages.m2101.network.deployment import Plan
from specneed.stages.m2101.network.interference import intra_interference_mw
from specneed.stages.m2101.network.serving import Links, serve
from specneed.stages.m2101.scene import plan_scene
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.cases import frame_of
from specneed.stages.m2101.schema.settings import Simulation
from specneed.stages.m2101.statistics.distributions import Distribution, histogram_frame
from specneed.stages.m2101.statistics.tallies import Tallies
from specneed.stages.radio.decibels import decibels, linear, stored

_UES_AT_ONCE = 120_000  # long enough to hide Python's overhead, short enough for the cache
Columns = dict[str, Any]


class _Context(NamedTuple):
    settings: Simulation
    plan: Plan
    exposure: Exposure
    tallies: Tallies
    throughputs: pd.DataFrame


def _tally_efficiency(context: _Context, links: Links, name: str, efficiency: Floats) -> None:
    """Each cell counts alike, so a link of the tier with the lower K counts for more."""
    settings, totals = context.settings, []
    widths_mhz = [bands.occupied(settings.band, k).width_mhz for k in settings.scheduled]
    for tier, scheduled in enumerate(settings.scheduled):
        own = efficiency[links.cells.tier == tier] if len(widths_mhz) > 1 else efficiency
        total, weight = (
            own.sum() * (widths_mhz[tier] / widths_mhz[0]),
            math.lcm(*settings.scheduled) // scheduled,
        )
        context.tallies.add(f"{name}_all", weight * total, weight * len(own))
        totals.append((total, len(own)))
    for label, each in zip(tables.TIERS, totals if len(totals) > 1 else (), strict=False):
        context.tallies.add(f"{name}_{label}", *each)


def _own_interference_mw(context: _Context, links: Links) -> tuple[Integers | None, Floats]:
    """The links that run in the direction `link`, unless all do; and their I_intra."""
    settings, plan, downlink = context.settings, context.plan, context.settings.link == "downlink"
    power_mw, rows = linear(budget.tx_power_dbm(settings, links, downlink)), None
    if settings.duplex == "unsynchronised_tdd":
        opposed = budget.runs_downlink(settings, links) != downlink
        rows, power_mw = np.flatnonzero(~opposed), np.where(opposed, 0, power_mw)
    intra_mw, paths = intra_interference_mw(plan, links, power_mw, downlink)
    context.tallies.add("network_range", *paths)
    if rows is None:
        return None, intra_mw
    return rows, (intra_mw + cross_interference_mw(plan, settings, links, opposed))[rows]


def _link_figures(context: _Context, links: Links, intra_mw: Floats) -> dict[str, Floats]:
    """Downlink steps 3 to 5, or uplink steps 4 to 6, by the names of LINK_QUANTITIES."""
    settings = context.settings
    power_dbm = budget.tx_power_dbm(settings, links, settings.link == "downlink")
    signal_dbm = power_dbm - links.coupling_loss_db
    signal_mw, noise_mw = linear(signal_dbm), budget.receiver_noise_mw(settings, links)
    sinr = signal_mw / (intra_mw + noise_mw)
    efficiency = budget.efficiency_bps_per_hz(settings, context.throughputs, sinr)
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
    external_mw = context.exposure.received_mw(links)
    interfered_sinr = signal_mw / (intra_mw + external_mw + noise_mw)
    interfered = budget.efficiency_bps_per_hz(settings, context.throughputs, interfered_sinr)
    _tally_efficiency(context, links, "interfered", interfered)
    return figures | {
        "external_interference": decibels(external_mw),
        "i_over_n": decibels(external_mw / noise_mw),
        "interfered_sinr": decibels(interfered_sinr),
        "throughput_loss": 100 * ratio(efficiency - interfered, efficiency),
    }


def _snapshot_columns(
    context: _Context, links: Links, snapshots: Integers, figures: dict[str, Floats]
) -> Columns:
    deployed, count = links.deployed, len(snapshots)
    worst_db = np.full(count, -np.inf)
    if "i_over_n" in figures:
        np.maximum.at(worst_db, links.ues.snapshot, figures["i_over_n"])
    out = np.flatnonzero(figures["efficiency"] == 0)
    alone = budget.efficiency_bps_per_hz(
        context.settings, context.throughputs, linear(figures["snr"][out])
    )
    active = deployed.cells.snapshot[deployed.is_active]
    return {
        "snapshot": snapshots,
        "load_pct": deployed.load_pct,
        "active_stations": np.bincount(active, minlength=count),
        "links": np.bincount(links.ues.snapshot, minlength=count),
        "out_of_service": np.bincount(links.ues.snapshot[out], minlength=count),
        "too_weak": np.bincount(links.ues.snapshot[out[alone == 0]], minlength=count),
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

    def __init__(self, context: _Context) -> None:
        self._context = context
        self._links: list[Columns] = []
        self._snapshots: list[Columns] = []
        self._histograms: dict[str, list[Distribution]] = {}

    def simulate(self, snapshots: Integers) -> None:
        context, settings = self._context, self._context.settings
        every = serve(context.plan, snapshots)
        deployed = every.deployed
        slots = np.array(settings.scheduled)[deployed.cells.tier[deployed.is_active]].sum()
        context.tallies.add("empty_sub_bands", slots - len(every.server), slots)
        if len(deployed.crowded):
            context.tallies.add_flags("crowded_hot_spots", deployed.crowded)
        rows, intra_mw = _own_interference_mw(context, every)
        links = every if rows is None else every.take(rows)
        figures = _link_figures(context, links, intra_mw)
        for name, values in figures.items():
            self._histograms.setdefault(name, []).append(Distribution.binned(values))
        self._snapshots.append(_snapshot_columns(context, links, snapshots, figures))
        of_victim = context.exposure.record(links, snapshots, figures, on_air=every)
        if rows is not None:
            of_victim = {name: column[rows] for name, column in of_victim.items()}
        if settings.keep_links:
            self._links.append(_link_columns(links, snapshots, figures) | of_victim)

    def _histogram_frame(self) -> pd.DataFrame:
        merged = {}
        for quantity in tables.LINK_QUANTITIES:
            if parts := self._histograms.get(quantity.name):
                values, counts = map(np.concatenate, zip(*parts, strict=True))
                name = tables.quantity_name(quantity, self._context.settings.link)
                merged[name] = Distribution.binned(values, counts)
        return histogram_frame(merged)

    def frames(self) -> Frames:
        return {
            "link_samples": frame_of(tables.LINK_SAMPLES, self._links),
            "snapshot_samples": frame_of(tables.SNAPSHOT_SAMPLES, self._snapshots),
            **self._context.exposure.frames(),
            "histograms": self._histogram_frame(),
            "tallies": self._context.tallies.frame(),
        }


def simulate_batch(settings: Simulation, batches: pd.DataFrame, **frames: pd.DataFrame) -> Frames:
    tallies, users, plan = Tallies(), settings.users, plan_scene(settings, frames)
    exposure = Exposure(
        *(settings, plan, tallies, frames["path_losses"], frames),
        plan_for=partial(plan_scene, tables=frames),
        references_mhz=frames["references"]["reference_mhz"],
    )
    samples = _Samples(_Context(settings, plan, exposure, tallies, frames["throughputs"]))
    each = max(settings.scheduled) * (
        users.drop_factor if users.attachment == "coupling_loss" else 1
    )
    at_once = max(
        1, int(_UES_AT_ONCE / max(each * mean_stations(settings, frames["sites"]), exposure.places))
    )
    snapshots = batches["first_snapshot"].item() + np.arange(batches["snapshots"].item())
    for start in range(0, len(snapshots), at_once):
        samples.simulate(snapshots[start : start + at_once])
    return samples.frames()
