"""Step 3: the capacity that meets every category's blocking or delay target (eq. 20-33)."""

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import Groups, codes, describe, floats, look_up, refuse
from specneed.stages.common.regions import PLACE
from specneed.stages.common.rounding import Flags, Floats, Integers, ceiling
from specneed.stages.m1768.distribute_traffic import CELL_KEYS
from specneed.stages.m1768.schema import outputs as out
from specneed.stages.m1768.schema.settings import CapacitySettings
from specneed.stages.teletraffic.kaufman_roberts import fewest_channels, load_compiled_solver
from specneed.stages.teletraffic.priority_queue import capacity_for_delay_bps

MOST_CHANNELS_PER_CELL = 10**8
MOST_CHANNELS_PER_CALL = 10**7
_MOST_CHANNELS_UNCOMPILED = 3_000  # in a whole case; about 3 ms of plain Python


def call_widths(bit_rate_kbps: Floats, channel_kbps: float) -> Floats:
    """Eq. 24: ν_n = ⌈r_n / r⌉, the channels that one call takes."""
    return np.maximum(ceiling(bit_rate_kbps / channel_kbps), 1)


def packets_per_s(load_bps: Floats, packet_bits: Floats) -> Floats:
    """Eq. 27: λ_n = T_n / s_n, in packets per second."""
    return load_bps / packet_bits


def most_channels_if_doubled(channels: Floats, carried: Floats, widest: Floats) -> Floats:
    """An estimate of κ for twice the traffic, rarely too low. It spares solving eq. 25 again.

    The busy channels double, their spread grows by √2, and one more call may have to fit.
    """
    estimate = 2 * carried + np.sqrt(2) * (channels - carried) + widest
    return np.asarray(np.minimum(estimate, 2 * channels))


def _refuse_beyond_limits(cells: Groups, busy_channels: Floats, widest: Floats) -> None:
    beyond = (busy_channels > MOST_CHANNELS_PER_CELL) | (widest > MOST_CHANNELS_PER_CALL)
    worst = cells.keys.assign(busy=busy_channels, widest=widest)[beyond]
    worst = worst.sort_values("busy", ascending=False, kind="stable").drop_duplicates(CASE)
    refuse(
        (
            case,
            Problem(
                f"the cell with {describe(CELL_KEYS[1:], cell)} is offered {busy:.3g} circuit"
                f" channels, up to {width:.3g} for one call. The limit is"
                f" {MOST_CHANNELS_PER_CELL:,} channels per cell and {MOST_CHANNELS_PER_CALL:,} per"
                " call; check the market's units and the cell areas, or raise channel_kbps"
            ),
        )
        for case, *cell, busy, width in worst.itertuples(index=False)
    )


def _circuit(
    traffic: pd.DataFrame, cells: Groups, rows: Flags, targets: Floats, channel_kbps: float
) -> tuple[Integers, Floats, Floats]:
    """κ of each cell (eq. 25); ν_n (eq. 24) and B_n (eq. 22) of each row, or NaN."""
    erlangs = floats(traffic, "offered_erlang")
    rate_kbps = floats(traffic, "offered_kbps") / erlangs  # eq. 18
    widths = np.where(rows, call_widths(rate_kbps, channel_kbps), 0)
    busy_channels, widest = cells.sum(erlangs * widths), cells.max(widths)
    _refuse_beyond_limits(cells, busy_channels, widest)
    # Chosen by case, so that a case's last digits do not depend on its batch.
    case = cells.keys[CASE].to_numpy()
    compiled = np.bincount(case, busy_channels + 3 * widest)[case] > _MOST_CHANNELS_UNCOMPILED
    used, starts = np.unique(cells.ids[rows], return_index=True)
    channels, blocking = np.zeros(cells.count, dtype=np.int64), np.full(len(rows), np.nan)
    channels[used], blocking[rows] = fewest_channels(
        np.append(starts, rows.sum()),
        erlangs[rows],
        widths[rows].astype(np.int64),
        targets[rows],
        compiled[used],
    )
    return channels, np.where(rows, widths, np.nan), blocking


def _packet_kbps(
    traffic: pd.DataFrame, cells: Groups, rows: Flags, targets: pd.DataFrame
) -> Floats:
    """C_n of each row, or NaN; and beneath it the same for twice the traffic."""
    cell, category = cells.ids[rows], codes(traffic["category"])[rows]
    load_bps = 1000 * floats(traffic, "offered_kbps")[rows]
    packet_bits, moment_bits2, delay_s, priority = (
        floats(targets, name)[rows]
        for name in ("packet_mean_bits", "packet_moment_bits2", "delay_s", "priority")
    )
    levels, level = np.unique(
        np.where(np.isnan(priority), category + 1, priority), return_inverse=True
    )
    loads_bps = np.zeros((cells.count, len(levels) + 1))
    np.add.at(loads_bps, (cell, level + 1), load_bps)
    level_bps, higher_bps = loads_bps[cell, level + 1], loads_bps.cumsum(axis=1)[cell, level]
    own_moments = packets_per_s(load_bps, packet_bits) * moment_bits2
    moments = np.bincount(cell, own_moments).astype(np.float64)[cell]
    needed_bps = np.full((2, len(rows)), np.nan)
    for times, needed in enumerate(needed_bps, start=1):
        loads = times * level_bps, times * higher_bps, times * moments
        needed[rows] = capacity_for_delay_bps(*loads, packet_bits, delay_s)
    return np.asarray(needed_bps / 1000)


def size_capacity(
    traffic: pd.DataFrame, categories: pd.DataFrame, settings: CapacitySettings
) -> Frames:
    """`traffic` is sorted by cell, as step 2 gives it."""
    traffic = traffic[traffic["offered_kbps"] > 0]
    targets = look_up(traffic, categories, ["category"], "categories")
    circuit = (targets["switching"] == "circuit").to_numpy()
    cells = Groups(traffic, CELL_KEYS)
    channels, widths, blocking = _circuit(
        traffic, cells, circuit, floats(targets, "blocking_pct") / 100, settings.channel_kbps
    )
    packet_kbps, doubled_kbps = _packet_kbps(traffic, cells, ~circuit, targets)
    admitted, call = 1 - np.nan_to_num(blocking), np.nan_to_num(widths)
    busy = cells.sum(floats(traffic, "offered_erlang") * admitted * call)
    doubled_channels = most_channels_if_doubled(channels.astype(float), busy, cells.max(call))
    return {
        "requirements": traffic.assign(
            width_channels=widths, blocking_pct=100 * blocking, packet_kbps=packet_kbps
        ),
        "capacity": cells.keys.assign(
            channels=channels,
            circuit_kbps=channels * settings.channel_kbps,  # eq. 26
            packet_kbps=cells.max(np.where(circuit, 0, packet_kbps)),  # eq. 29
            carried_kbps=cells.sum(floats(traffic, "offered_kbps") * admitted),
            doubled_kbps=doubled_channels * settings.channel_kbps
            + cells.max(np.where(circuit, 0, doubled_kbps)),
        ),
    }


SIZE_CAPACITY = Step(
    size_capacity,
    inputs={"traffic": ALL, "categories": ALL},
    outputs=(out.REQUIREMENTS, out.CAPACITY),
    per=PLACE,
    settings=CapacitySettings,
    equations="20-33",
    rows_per_partition=60_000,
    warm_up=load_compiled_solver,
)
