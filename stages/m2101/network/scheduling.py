"""Section 3.4, step 1: UEs attach to stations, and each active station picks K of its own."""

from typing import NamedTuple

import numpy as np

from specneed.stages.common.rounding import Integers
from specneed.stages.m2101.network.deployment import Deployment, Plan, by_tier, starts_of
from specneed.stages.m2101.network.drop import Dropped, drop_ues
from specneed.stages.m2101.network.links import RUN, Stations, attach, new_work
from specneed.stages.m2101.network.streams import For, random_ranks
from specneed.stages.radio.kernels.draws import uniforms


class Schedule(NamedTuple):
    """The served UEs, in the order of their stations."""

    ues: Dropped
    server: Integers
    copy: Integers  # which of the station's wrapped copies
    sub_band: Integers


def _nearest_copies(plan: Plan, deployed: Deployment, ues: Dropped, server: Integers) -> Integers:
    east_m, north_m = ues.x_m - deployed.cells.x_m[server], ues.y_m - deployed.cells.y_m[server]
    squares = [(east_m - x_m) ** 2 + (north_m - y_m) ** 2 for x_m, y_m in plan.radio.shifts_m]
    return np.asarray(np.argmin(squares, axis=0), dtype=np.int64)


def attach_ues(plan: Plan, deployed: Deployment, ues: Dropped) -> tuple[Integers, Integers]:
    """Each UE's station, or -1 if none is on, and the station's copy."""
    on, count = np.flatnonzero(deployed.is_on), len(deployed.snapshot_keys)
    starts = starts_of(deployed.cells.snapshot[on], count)
    stations = Stations._make([starts, *(column[on] for column in deployed.stations[1:])])
    server, copy = np.full(len(ues.number), -1), np.zeros(len(ues.number), dtype=np.int64)
    scratch = (np.diff(starts).max(), RUN)
    attach(
        plan.radio,
        stations,
        by_tier(plan.settings, "mcl_db", stations.tier),
        ues.for_kernels,
        starts_of(ues.snapshot, count),
        float(plan.settings.users.handover_margin_db),
        uniforms(ues.keys, For.HANDOVER),
        new_work(),
        np.zeros(scratch),
        np.zeros(scratch, dtype=np.int64),
        server,
        copy,
    )
    return np.append(on, -1)[server], copy


def _by_coupling_loss(plan: Plan, deployed: Deployment) -> Schedule:
    users, everywhere = plan.settings.users, np.arange(len(deployed.keys))
    ues = drop_ues(plan, deployed, everywhere, users.scheduled * users.drop_factor)
    server, copy = attach_ues(plan, deployed, ues)
    waiting = np.flatnonzero(np.append(deployed.is_active, False)[server])
    rank = random_ranks(server[waiting], ues.keys[waiting], For.SCHEDULE)
    chosen, rank = waiting[rank < users.scheduled], rank[rank < users.scheduled]
    # A cell with fewer than K UEs must not always leave the same sub-bands empty.
    first = uniforms(deployed.keys[server[chosen]], For.SUB_BAND) * users.scheduled
    sub_band = (rank + first.astype(np.int64)) % users.scheduled
    order = np.lexsort([sub_band, server[chosen]])
    chosen = chosen[order]
    served, server = ues.take(chosen), server[chosen]
    if plan.radio.nearest_only:
        return Schedule(
            served, server, _nearest_copies(plan, deployed, served, server), sub_band[order]
        )
    return Schedule(served, server, copy[chosen], sub_band[order])


def schedule(plan: Plan, deployed: Deployment) -> Schedule:
    users = plan.settings.users
    if users.attachment == "coupling_loss":
        return _by_coupling_loss(plan, deployed)
    ues = drop_ues(plan, deployed, np.flatnonzero(deployed.is_active), users.scheduled)
    return Schedule(ues, ues.cell, np.zeros_like(ues.cell), ues.number % users.scheduled)
