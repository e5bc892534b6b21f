"""Section 3.4, step 1: the beams and the coupling loss of each served link."""

from typing import NamedTuple

import numpy as np

from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m2101.network.antenna import Beam, Direction, Panels, gain_dbi, steer
from specneed.stages.m2101.network.deployment import Deployment, Plan, deploy
from specneed.stages.m2101.network.drop import Dropped
from specneed.stages.m2101.network.layout import Cells
from specneed.stages.m2101.network.links import NEAREST_M, Tier
from specneed.stages.m2101.network.path_loss import losses_db
from specneed.stages.m2101.network.scheduling import Schedule, schedule
from specneed.stages.m2101.network.streams import For, snapshot_keys
from specneed.stages.radio.buildings import entry_losses_db
from specneed.stages.radio.kernels.antennas import OMNI
from specneed.stages.radio.kernels.draws import children, uniforms


class End(NamedTuple):
    """One end of each link."""

    panels: Panels
    beam: Beam
    gain_dbi: Floats  # towards the other end


class Links(NamedTuple):
    deployed: Deployment
    ues: Dropped
    server: Integers
    cells: Cells  # each link's station
    sub_band: Integers
    bs: End
    ue: End
    path_loss_db: Floats  # with shadowing, and walls and floors
    coupling_loss_db: Floats


def tiers_of(plan: Plan) -> tuple[Tier, ...]:
    return plan.radio.tiers[: len(plan.settings.tiers)]


def pick(tier: Integers, each: list[Floats]) -> Floats:
    """From values worked out for every tier, each link's own."""
    return each[0] if len(each) == 1 else np.where(tier == 0, each[0], each[1])


def _paths(
    plan: Plan, deployed: Deployment, served: Schedule, cells: Cells
) -> tuple[Direction, Floats]:
    """The direction from each station to its UE, and the path loss (dB) as attachment saw it."""
    radio, ues = plan.radio, served.ues
    east_m = ues.x_m - (cells.x_m + radio.shifts_m[:, 0][served.copy])
    north_m = ues.y_m - (cells.y_m + radio.shifts_m[:, 1][served.copy])
    rise_m = ues.floor_m + radio.ue_height_m - cells.floor_m - cells.height_m
    ground_m = np.sqrt(east_m**2 + north_m**2)
    slant_m = np.maximum(np.sqrt(ground_m**2 + rise_m**2), NEAREST_M)
    keys = deployed.stations.fading_key[served.server]
    keys = children(children(keys, 0 if radio.nearest_only else served.copy), ues.number)
    paths = cells.height_m, np.full(len(keys), radio.ue_height_m), ground_m, slant_m, keys
    each = [losses_db(tier.model, radio.loss_table, *paths) for tier in tiers_of(plan)]
    loss_db = pick(cells.tier, each)
    loss_db += radio.floor_loss_db_per_m * np.abs(ues.floor_m - cells.floor_m)
    if radio.has_indoor_ues:
        elevation_deg = np.degrees(np.arctan2(rise_m, ground_m))
        loss_db += entry_losses_db((ues.entry_slanted, ues.entry_level), elevation_deg)
    return (east_m / slant_m, north_m / slant_m, rise_m / slant_m), loss_db


def _bs_end(plan: Plan, cells: Cells, direction: Direction) -> End:
    panels = Panels(cells.face_east, cells.face_north, cells.tilt_cos, cells.tilt_sin)
    seen, tiers = panels.see(direction), tiers_of(plan)
    beams = [steer(tier.pattern, seen) for tier in tiers]
    beam = pick(cells.tier, [y for y, _ in beams]), pick(cells.tier, [z for _, z in beams])
    return End(panels, beam, pick(cells.tier, [gain_dbi(t.pattern, seen, beam) for t in tiers]))


def _ue_end(plan: Plan, ues: Dropped, direction: Direction) -> End:
    """A UE's panel faces its station to within `facing_deg`."""
    ue, pattern, count = plan.settings.ue, plan.radio.ue_pattern, len(ues.keys)
    if pattern.kind == OMNI:
        zeros = np.zeros(count)
        return End(Panels(zeros, zeros, zeros, zeros), (zeros, zeros), zeros + pattern.gain_dbi)
    back = -direction[0], -direction[1], -direction[2]
    turn = np.radians(ue.facing_deg) * (2 * uniforms(ues.keys, For.FACING) - 1)
    bearing = np.arctan2(back[0], back[1]) + turn
    tilt = np.full(count, np.radians(ue.antenna.tilt_deg))
    panels = Panels(np.sin(bearing), np.cos(bearing), np.cos(tilt), np.sin(tilt))
    seen = panels.see(back)
    beam = steer(pattern, seen)
    return End(panels, beam, gain_dbi(pattern, seen, beam))


def serve(plan: Plan, snapshots: Integers) -> Links:
    """The links of some snapshots. A snapshot's do not depend on which others are drawn."""
    deployed = deploy(plan, snapshot_keys(plan.settings.seed, snapshots))
    served = schedule(plan, deployed)
    cells = deployed.cells.take(served.server)
    direction, path_loss_db = _paths(plan, deployed, served, cells)
    bs, ue = _bs_end(plan, cells, direction), _ue_end(plan, served.ues, direction)
    loss_db = path_loss_db - bs.gain_dbi - ue.gain_dbi
    each = [np.maximum(loss_db + tier.fixed_loss_db, tier.mcl_db) for tier in tiers_of(plan)]
    losses = path_loss_db, pick(cells.tier, each)
    return Links(deployed, served.ues, served.server, cells, served.sub_band, bs, ue, *losses)
