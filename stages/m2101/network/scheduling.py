"""Section 3.4, step 1: UEs attach to stations, and each active station picks K of its own."""

from typing import NamedTuple

import numpy as np

from specneed.stages.common.rounding import Integers
from specneed.stages.m2101.network.attachment import attach_ues, may_attach
from specneed.stages.m2101.network.deployment import Deployment, Plan
from specneed.stages.m2101.network.drop import Dropped, drop_ues
from specneed.stages.m2101.network.streams import For, random_ranks
from specneed.stages.radio.kernels.draws import uniforms

_FIRST = 1.2  # UEs that attach in the first round, in K for each cell
_GROWTH = 1.5  # of their number with each further round


class Schedule(NamedTuple):
    """The served UEs, in the order of their stations."""

    ues: Dropped
    server: Integers
    copy: Integers  # which of the station's wrapped copies
    sub_band: Integers


def _attach_enough(
    plan: Plan, deployed: Deployment, ues: Dropped, wanted: Integers
) -> tuple[Integers, Integers]:
    """A station schedules the K of its UEs that have the lowest draws. So they attach in that
    order, and after the first round only those matter that may attach to a station with room."""
    server, copy = np.full(len(ues.number), -1), np.zeros(len(ues.number), dtype=np.int64)
    draws, reached = uniforms(ues.keys, For.SCHEDULE), 0.0
    missing, count = wanted.copy(), len(deployed.snapshot_keys)
    while reached < 1 and (missing > 0).any():
        start, reached = reached, max(_GROWTH * reached, _FIRST / plan.settings.users.drop_factor)
        is_open = np.bincount(deployed.cells.snapshot[missing > 0], minlength=count) > 0
        turn = np.flatnonzero((draws >= start) & (draws < reached) & is_open[ues.snapshot])
        if start:
            turn = turn[may_attach(plan, deployed, ues.take(turn), missing > 0)]
        server[turn], copy[turn] = attach_ues(plan, deployed, ues.take(turn))
        missing -= np.bincount(server[turn] + 1, minlength=len(wanted) + 1)[1:]
    return server, copy


def _by_coupling_loss(plan: Plan, deployed: Deployment) -> Schedule:
    ues = drop_ues(plan, deployed, np.arange(len(deployed.keys)), plan.settings.users.drop_factor)
    wanted = np.array(plan.settings.scheduled)[deployed.cells.tier] * deployed.is_active
    server, copy = _attach_enough(plan, deployed, ues, wanted)
    waiting = np.flatnonzero(np.append(deployed.is_active, False)[server])
    rank = random_ranks(server[waiting], ues.keys[waiting], For.SCHEDULE)
    is_chosen = rank < wanted[server[waiting]]
    chosen, rank = waiting[is_chosen], rank[is_chosen]
    scheduled = wanted[server[chosen]]
    # A cell with fewer than K UEs must not always leave the same sub-bands empty.
    first = uniforms(deployed.keys[server[chosen]], For.SUB_BAND) * scheduled
    sub_band = (rank + first.astype(np.int64)) % scheduled
    order = np.lexsort([sub_band, server[chosen]])
    chosen = chosen[order]
    return Schedule(ues.take(chosen), server[chosen], copy[chosen], sub_band[order])


def schedule(plan: Plan, deployed: Deployment) -> Schedule:
    if plan.settings.users.attachment == "coupling_loss":
        return _by_coupling_loss(plan, deployed)
    ues = drop_ues(plan, deployed, np.flatnonzero(deployed.is_active), 1)
    sub_band = ues.number % max(plan.settings.scheduled)
    return Schedule(ues, ues.cell, np.zeros_like(ues.cell), sub_band)
