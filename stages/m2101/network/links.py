"""The loops over every pair of a station and a UE: attachment, and interference in the network.

Both work on one station and a run of UEs at a time, so that the inner loops are long and plain.
Stations and UEs of many snapshots lie end to end; `starts` gives each snapshot's first.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from specneed.stages.common.rounding import Flags, Floats, Integers
from specneed.stages.radio.kernels.antennas import (
    OMNI,
    Pattern,
    fill_beams,
    fill_gains,
    to_panel,
)
from specneed.stages.radio.kernels.draws import Keys, child
from specneed.stages.radio.kernels.elementary import angle_deg, from_db
from specneed.stages.radio.kernels.jit import formula, kernel
from specneed.stages.radio.kernels.propagation import INH, Model, entry_loss_db, fill_losses

RUN = 512  # UEs at a time, few enough for the processor's cache
NEAREST_M = 0.1  # keeps two stations in one place from dividing by zero


class Tier(NamedTuple):
    """One type of base station, and its paths to the UEs."""

    pattern: Pattern
    model: Model
    fixed_loss_db: float  # ohmic losses of both ends, and body loss
    mcl_db: float
    shortest_m: float  # the model's range
    longest_m: float


class Radio(NamedTuple):
    tiers: tuple[Tier, Tier]
    ue_pattern: Pattern
    ue_peak_dbi: float
    ue_height_m: float
    loss_table: Floats
    floor_loss_db_per_m: float
    has_indoor_ues: bool
    shifts_m: Floats  # (copies, 2): attachment 2's offsets, after (0, 0)
    nearest_only: bool


class Stations(NamedTuple):
    starts: Integers
    tier: Integers
    fading_key: Keys
    x_m: Floats
    y_m: Floats
    floor_m: Floats
    height_m: Floats
    face_east: Floats
    face_north: Floats
    tilt_cos: Floats
    tilt_sin: Floats


class Ues(NamedTuple):
    number: Integers  # within its snapshot
    x_m: Floats
    y_m: Floats
    floor_m: Floats
    entry_slanted: Floats
    entry_level: Floats


class Service(NamedTuple):
    """For each served UE: its sub-band, both beams, and the power of its link."""

    sub_band: Integers
    power_mw: Floats
    bs_beam_y: Floats
    bs_beam_z: Floats
    ue_beam_y: Floats
    ue_beam_z: Floats
    face_east: Floats
    face_north: Floats
    tilt_cos: float
    tilt_sin: float


class Work(NamedTuple):
    """Scratch rows, each RUN long."""

    key: Keys
    east: Floats
    north: Floats
    up: Floats
    ground_m: Floats
    slant_m: Floats
    loss_db: Floats
    x: Floats
    y: Floats
    z: Floats
    beam_y: Floats
    beam_z: Floats
    gain_dbi: Floats
    ue_gain_dbi: Floats
    least_db: Floats
    used_m: Floats
    coupling: Floats


def new_work() -> Work:
    return Work(np.zeros(RUN, np.uint64), *np.zeros((len(Work._fields) - 1, RUN)))


@formula
def _place(
    radio: Radio, x_m: float, y_m: float, copy: int, ue_x: Floats, ue_y: Floats, w: Work
) -> None:
    """The UEs' offsets (m) from one copy of a station, or from the nearest."""
    east, north = w.east, w.north
    for each in range(copy, len(radio.shifts_m) if radio.nearest_only else copy + 1):
        at_x, at_y = x_m + radio.shifts_m[each, 0], y_m + radio.shifts_m[each, 1]
        for i in range(len(ue_x)):
            dx, dy, old_x, old_y = ue_x[i] - at_x, ue_y[i] - at_y, east[i], north[i]
            take = (each == copy) | (dx * dx + dy * dy < old_x * old_x + old_y * old_y)
            east[i], north[i] = (dx if take else old_x), (dy if take else old_y)


@formula
def _trace(
    radio: Radio, bs: Stations, j: int, copy: int, ues: Ues, a: int, b: int, w: Work
) -> None:
    """Unit directions and path loss (dB) from a copy of station j to the UEs a to b."""
    _place(radio, bs.x_m[j], bs.y_m[j], copy, ues.x_m[a:b], ues.y_m[a:b], w)
    east, north, up, ground_m, slant_m, loss_db = (
        w.east,
        w.north,
        w.up,
        w.ground_m,
        w.slant_m,
        w.loss_db,
    )
    floor_m, number, key = ues.floor_m[a:b], ues.number[a:b], w.key[: b - a]
    own_floor_m, own_key = bs.floor_m[j], child(bs.fading_key[j], copy)
    rise_m = radio.ue_height_m - bs.height_m[j] - own_floor_m
    for i in range(b - a):
        key[i] = child(own_key, number[i])
    for i in range(b - a):
        ground_m[i] = math.sqrt(east[i] ** 2 + north[i] ** 2)
        slant_m[i] = max(math.sqrt(ground_m[i] ** 2 + (floor_m[i] + rise_m) ** 2), NEAREST_M)
    for i in range(b - a):
        scale = 1 / slant_m[i]
        east[i], north[i], up[i] = east[i] * scale, north[i] * scale, (floor_m[i] + rise_m) * scale
    model = radio.tiers[bs.tier[j]].model
    fill_losses(
        model, radio.loss_table, bs.height_m[j], radio.ue_height_m, ground_m, slant_m, key, loss_db
    )
    if radio.floor_loss_db_per_m > 0:
        for i in range(b - a):
            loss_db[i] += radio.floor_loss_db_per_m * abs(floor_m[i] - own_floor_m)
    if radio.has_indoor_ues:
        slanted, level = ues.entry_slanted[a:b], ues.entry_level[a:b]
        for i in range(b - a):
            loss_db[i] += entry_loss_db(slanted[i], level[i], angle_deg(rise_m, ground_m[i]))


@formula
def _turn_to_station(bs: Stations, j: int, count: int, w: Work) -> None:
    east, north, up, x, y, z = w.east, w.north, w.up, w.x, w.y, w.z
    face_east, face_north = bs.face_east[j], bs.face_north[j]
    cos, sin = bs.tilt_cos[j], bs.tilt_sin[j]
    for i in range(count):
        x[i], y[i], z[i] = to_panel(east[i], north[i], up[i], face_east, face_north, cos, sin)


@formula
def _copies(radio: Radio) -> int:
    return 1 if radio.nearest_only else len(radio.shifts_m)


@formula
def _best_beam_losses(
    radio: Radio,
    bs: Stations,
    s: int,
    ues: Ues,
    a: int,
    b: int,
    w: Work,
    least_db: Floats,
    copies: Any,
) -> None:
    """Coupling loss (dB) and its copy, as (stations, UEs), with a beam steered at each UE."""
    first, count = bs.starts[s], b - a
    x, y, z, loss_db, gain_dbi = w.x[:count], w.y, w.z, w.loss_db, w.gain_dbi
    for copy in range(_copies(radio)):
        for j in range(first, bs.starts[s + 1]):
            if (
                j == first
                or bs.fading_key[j] != bs.fading_key[j - 1]
                or bs.height_m[j] != bs.height_m[j - 1]
            ):
                _trace(radio, bs, j, copy, ues, a, b, w)  # else the last sector's path serves
            tier = radio.tiers[bs.tier[j]]
            _turn_to_station(bs, j, count, w)
            fill_beams(tier.pattern, x, y, z, w.beam_y, w.beam_z)
            fill_gains(tier.pattern, x, y, z, w.beam_y, w.beam_z, gain_dbi)
            least, which = least_db[j - first], copies[j - first]
            for i in range(count):
                coupling_db = loss_db[i] + tier.fixed_loss_db - gain_dbi[i] - radio.ue_peak_dbi
                old_db, old_copy = least[i], which[i]
                take = (copy == 0) | (coupling_db < old_db)
                least[i], which[i] = (coupling_db if take else old_db), (copy if take else old_copy)


@formula
def _choose(least_db: Floats, mcl_db: Floats, i: int, margin_db: float, draw: float) -> int:
    """One of the stations within the handover margin of UE i's best, each as likely."""
    limit_db = np.inf
    for j in range(len(mcl_db)):
        limit_db = min(limit_db, max(least_db[j, i], mcl_db[j]) + margin_db + 1e-9)
    candidates = 0
    for j in range(len(mcl_db)):
        candidates += max(least_db[j, i], mcl_db[j]) <= limit_db
    left = int(draw * candidates)
    for j in range(len(mcl_db)):
        left -= max(least_db[j, i], mcl_db[j]) <= limit_db
        if left < 0:
            return j
    return -1


@kernel
def attach(
    radio: Radio,
    bs: Stations,
    mcl_db: Floats,
    ues: Ues,
    starts: Integers,
    margin_db: float,
    draws: Floats,
    w: Work,
    least_db: Floats,
    copies: Integers,
    server: Integers,
    server_copy: Integers,
) -> None:
    """Section 3.4, step 1: fill in each UE's station and its copy, where there is any."""
    for s in range(len(starts) - 1):
        first, last = bs.starts[s], bs.starts[s + 1]
        if first == last:
            continue
        for a in range(starts[s], starts[s + 1], RUN):
            b = min(a + RUN, starts[s + 1])
            _best_beam_losses(radio, bs, s, ues, a, b, w, least_db, copies)
            for u in range(a, b):
                j = _choose(least_db, mcl_db[first:last], u - a, margin_db, draws[u])
                server[u], server_copy[u] = first + j, copies[j, u - a]


@formula
def _ue_gains(radio: Radio, service: Service, a: int, b: int, w: Work) -> None:
    """The UEs' gains (dBi) back along the traced paths, each with its beam on its own server."""
    east, north, up, x, y, z = w.east, w.north, w.up, w.x[: b - a], w.y, w.z
    if radio.ue_pattern.kind != OMNI:
        face_east, face_north = service.face_east[a:b], service.face_north[a:b]
        cos, sin = service.tilt_cos, service.tilt_sin
        for i in range(b - a):
            x[i], y[i], z[i] = to_panel(
                -east[i], -north[i], -up[i], face_east[i], face_north[i], cos, sin
            )
    beam_y, beam_z = service.ue_beam_y[a:b], service.ue_beam_z[a:b]
    fill_gains(radio.ue_pattern, x, y, z, beam_y, beam_z, w.ue_gain_dbi)


@formula
def _coupling_gains(
    radio: Radio, bs: Stations, j: int, ues: Ues, service: Service, a: int, b: int, w: Work
) -> None:
    """Leave linear coupling gains in `w.coupling`, and the paths' lengths in `w.used_m`."""
    # A few spare UEs cost less than the end of a loop that fills no SIMD register.
    b = min(b + (a - b) % 8, len(ues.number))
    tier, count = radio.tiers[bs.tier[j]], b - a
    least_db, loss_db, gain_dbi, ue_gain_dbi = w.least_db, w.loss_db, w.gain_dbi, w.ue_gain_dbi
    used_m, coupling = w.used_m, w.coupling
    length_m = w.slant_m if tier.model.kind == INH else w.ground_m  # as its range is stated
    for copy in range(_copies(radio)):
        _trace(radio, bs, j, copy, ues, a, b, w)
        _turn_to_station(bs, j, count, w)
        fill_gains(tier.pattern, w.x[:count], w.y, w.z, w.beam_y, w.beam_z, gain_dbi)
        _ue_gains(radio, service, a, b, w)
        for i in range(count):
            coupling_db = loss_db[i] + tier.fixed_loss_db - gain_dbi[i] - ue_gain_dbi[i]
            old_db, old_m, new_m = least_db[i], used_m[i], length_m[i]
            take = (copy == 0) | (coupling_db < old_db)
            least_db[i], used_m[i] = (coupling_db if take else old_db), (new_m if take else old_m)
    for i in range(count):
        coupling[i] = from_db(-max(least_db[i], tier.mcl_db))


@formula
def _count_outside(tier: Tier, lengths_m: Floats) -> int:
    outside = 0
    for i in range(len(lengths_m)):
        outside += (lengths_m[i] < tier.shortest_m) | (lengths_m[i] > tier.longest_m)
    return outside


@kernel
def add_interference(
    radio: Radio,
    bs: Stations,
    ues: Ues,
    starts: Integers,
    service: Service,
    link_of: Integers,
    is_active: Flags,
    downlink: bool,
    w: Work,
    out_mw: Floats,
) -> tuple[int, int]:
    """Eq. 10 and 18: add I_intra (mW) to each link. Return the paths out of range, and all.

    `link_of` is (stations, K): the link in each sub-band, or -1.
    """
    outside = paths = 0
    for s in range(len(starts) - 1):
        for j in range(bs.starts[s], bs.starts[s + 1]):
            if not is_active[j]:
                continue
            for a in range(starts[s], starts[s + 1], RUN):
                b = min(a + RUN, starts[s + 1])
                for u in range(a, b):
                    own = max(link_of[j, service.sub_band[u]], 0)
                    w.beam_y[u - a], w.beam_z[u - a] = (
                        service.bs_beam_y[own],
                        service.bs_beam_z[own],
                    )
                _coupling_gains(radio, bs, j, ues, service, a, b, w)
                outside += _count_outside(radio.tiers[bs.tier[j]], w.used_m[: b - a])
                paths += b - a
                for u in range(a, b):
                    own = link_of[j, service.sub_band[u]]
                    if own >= 0 and own != u:
                        source, sink = (own, u) if downlink else (u, own)
                        out_mw[sink] += service.power_mw[source] * w.coupling[u - a]
    return outside, paths


@kernel
def mark_too_near(
    bs: Stations, min_distance_m: Floats, snapshot: Integers, x_m: Floats, y_m: Floats, out: Flags
) -> None:
    """Mark the points that lie within any station's minimum distance."""
    for i in range(len(out)):
        for j in range(bs.starts[snapshot[i]], bs.starts[snapshot[i] + 1]):
            if (x_m[i] - bs.x_m[j]) ** 2 + (y_m[i] - bs.y_m[j]) ** 2 < min_distance_m[j] ** 2:
                out[i] = True
