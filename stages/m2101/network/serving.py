"""Section 3.4, step 1: the beams and the coupling loss of each served link."""

from typing import Any, NamedTuple

import numpy as np

from specneed.stages.common.rounding import Floats, Integers
from specneed.stages.m2101.layout.cells import Cells
from specneed.stages.m2101.network import bands
from specneed.stages.m2101.network.deployment import Deployment, Plan, deploy, pick
from specneed.stages.m2101.network.drop import Dropped
from specneed.stages.m2101.network.scheduling import Schedule, schedule
from specneed.stages.m2101.network.streams import For, snapshot_keys
from specneed.stages.m2101.network.tracing import Tracer, single_pairs
from specneed.stages.radio.kernels.antennas import OMNI
from specneed.stages.radio.kernels.draws import uniforms
from specneed.stages.radio.panels import Beam, Direction, Panels, gain_dbi, steer


class End(NamedTuple):
    """One end of each link."""

    panels: Panels
    beam: Beam
    gain_dbi: Floats  # towards the other end

    def take(self, rows: Integers) -> "End":
        y, z = self.beam
        return End(self.panels.take(rows), (y[rows], z[rows]), self.gain_dbi[rows])


class Links(NamedTuple):
    deployed: Deployment
    ues: Dropped
    server: Integers
    cells: Cells  # each link's station
    sub_band: Integers
    part: Integers  # its sub-band among those of all tiers
    bs: End
    ue: End
    path_loss_db: Floats  # with shadowing, and walls and floors
    coupling_loss_db: Floats

    def take(self, rows: Integers) -> "Links":
        columns: list[Any] = list(self[1:])
        return Links(self.deployed, *(each.take(rows) for each in columns))


def _paths(plan: Plan, deployed: Deployment, served: Schedule) -> tuple[Direction, Floats]:
    """The direction from each station to its UE, and the path loss (dB) as attachment saw it."""
    tracer, count = Tracer(plan, deployed, served.ues), len(served.server)
    east, north, up, loss_db = np.empty((4, count))
    for at, rows, tier in tracer.alike(single_pairs(served.server, served.copy, np.arange(count))):
        paths = tracer.paths(rows)
        east[at], north[at], up[at] = (each / paths.slant_m for each in paths[1:4])
        loss_db[at] = tracer.open_losses_db(rows, tier, paths)
        if plan.has_walls:
            elevation_deg = np.degrees(np.arctan2(paths.rise_m, paths.ground_m))
            loss_db[at] += tracer.wall_losses_db(rows, paths, elevation_deg)
    return (east, north, up), loss_db


def _bs_end(plan: Plan, cells: Cells, direction: Direction) -> End:
    panels = Panels(cells.face_east, cells.face_north, cells.tilt_cos, cells.tilt_sin)
    seen, tiers = panels.see(direction), plan.tiers
    beams = [steer(tier.pattern, seen, cells.tilt_cos, cells.tilt_sin) for tier in tiers]
    beam = pick(cells.tier, [y for y, _ in beams]), pick(cells.tier, [z for _, z in beams])
    return End(panels, beam, pick(cells.tier, [gain_dbi(t.pattern, seen, beam) for t in tiers]))


def _ue_end(plan: Plan, ues: Dropped, direction: Direction) -> End:
    """A UE's panel faces its station to within `facing_deg`."""
    ue, pattern, count = plan.settings.ue, plan.ue_pattern, len(ues.keys)
    if pattern.kind == OMNI:
        zeros = np.zeros(count)
        return End(Panels(zeros, zeros, zeros, zeros), (zeros, zeros), zeros + pattern.gain_dbi)
    back = -direction[0], -direction[1], -direction[2]
    turn = np.radians(ue.facing_deg) * (2 * uniforms(ues.keys, For.FACING) - 1)
    bearing = np.arctan2(back[0], back[1]) + turn
    tilt = np.radians(
        ue.antenna.tilt_deg + ue.tilting_deg * (2 * uniforms(ues.keys, For.TILTING) - 1)
    )
    panels = Panels(np.sin(bearing), np.cos(bearing), np.cos(tilt), np.sin(tilt))
    seen = panels.see(back)
    beam = steer(pattern, seen, panels.tilt_cos, panels.tilt_sin)
    return End(panels, beam, gain_dbi(pattern, seen, beam))


def serve(plan: Plan, snapshots: Integers) -> Links:
    """The links of some snapshots. A snapshot's do not depend on which others are drawn."""
    deployed = deploy(plan, snapshot_keys(plan.settings.seed, snapshots))
    served = schedule(plan, deployed)
    cells = deployed.cells.take(served.server)
    direction, path_loss_db = _paths(plan, deployed, served)
    bs, ue = _bs_end(plan, cells, direction), _ue_end(plan, served.ues, direction)
    loss_db = path_loss_db - bs.gain_dbi - ue.gain_dbi
    each = [np.maximum(loss_db + tier.fixed_loss_db, tier.mcl_db) for tier in plan.tiers]
    losses = path_loss_db, pick(cells.tier, each)
    firsts = np.array([parts[0] for parts in bands.parts_by_tier(plan.settings)])
    sub_bands = served.sub_band, firsts[cells.tier] + served.sub_band
    return Links(deployed, served.ues, served.server, cells, *sub_bands, bs, ue, *losses)
