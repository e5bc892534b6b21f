"""The compiled loops over pairs of a station and a UE.

Pairs come in rows: one copy of a station with a run of UEs. Their figures lie end to end in flat
arrays, so that the costly loops are long and plain. Each loop is compiled when it is first used.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from specneed.stages.common.rounding import Flags, Floats, Integers
from specneed.stages.radio.kernels.antennas import to_panel
from specneed.stages.radio.kernels.draws import Keys, child
from specneed.stages.radio.kernels.elementary import from_db
from specneed.stages.radio.kernels.jit import kernel
from specneed.stages.radio.kernels.propagation import Screen, may_be_within

NEAREST_M = 0.1  # keeps two stations in one place from dividing by zero
Four = tuple[Floats, Floats, Floats, Floats]


def counted(first: Integers, size: Integers) -> Integers:
    """The ranges of these sizes that start at `first`, end to end."""
    return np.arange(size.sum()) + (first - (np.cumsum(size) - size)).repeat(size)


class Rows(NamedTuple):
    station: Integers
    copy: Integers  # which of its wrapped copies
    first: Integers  # UE
    size: Integers

    def take(self, rows: Any) -> "Rows":
        return Rows(self.station[rows], self.copy[rows], self.first[rows], self.size[rows])

    @property
    def ues(self) -> Integers:
        """Each pair's."""
        return counted(self.first, self.size)


class Paths(NamedTuple):
    """From the station to the UE of each pair."""

    keys: Keys
    east_m: Floats
    north_m: Floats
    rise_m: Floats
    ground_m: Floats
    slant_m: Floats


@kernel
def fill_offsets(
    rows: Rows,
    stations: tuple[Keys, Floats, Floats, Floats],
    ues: tuple[Integers, Floats, Floats, Floats],
    shifts_m: Floats,
    out: Paths,
) -> None:
    """Keys, east, north and rise. Both ends are given as key or number, x, y and a height; the
    UE's is its floor's, and the station's is counted from that of a UE on the ground."""
    end = 0
    for r in range(len(rows.size)):
        j, copy, a, count = rows.station[r], rows.copy[r], rows.first[r], rows.size[r]
        key, height_m = child(stations[0][j], copy), stations[3][j]
        x_m, y_m = stations[1][j] + shifts_m[copy, 0], stations[2][j] + shifts_m[copy, 1]
        for i in range(count):
            at, u = np.uint64(end + i), np.uint64(a + i)  # unsigned, so no test for wrapping
            out.keys[at] = child(key, ues[0][u])
            out.east_m[at], out.north_m[at] = ues[1][u] - x_m, ues[2][u] - y_m
        for i in range(count):
            out.rise_m[np.uint64(end + i)] = ues[3][np.uint64(a + i)] - height_m
        end += count


@kernel
def take_nearest(shifts_m: tuple[complex, ...], east_m: Floats, north_m: Floats) -> None:
    """Measure each offset from the nearest copy."""
    for i in range(len(east_m)):
        east, north = east_m[i], north_m[i]
        least_m2 = east * east + north * north
        for shift in shifts_m:
            dx, dy = east_m[i] - shift.real, north_m[i] - shift.imag
            own_m2 = dx * dx + dy * dy
            take, least_m2 = own_m2 < least_m2, min(own_m2, least_m2)
            east, north = (dx if take else east), (dy if take else north)
        east_m[i], north_m[i] = east, north


@kernel
def fill_lengths(out: Paths) -> None:
    for i in range(len(out.keys)):
        ground_m = math.sqrt(out.east_m[i] ** 2 + out.north_m[i] ** 2)
        out.ground_m[i] = ground_m
        out.slant_m[i] = max(math.sqrt(ground_m**2 + out.rise_m[i] ** 2), NEAREST_M)


@kernel
def fill_seen(rows: Rows, panels: Four, paths: Paths, x: Floats, y: Floats, z: Floats) -> None:
    """Each path's direction in the frame of its station's panel."""
    end = 0
    for r in range(len(rows.size)):
        j = rows.station[r]
        east, north, cos, sin = panels[0][j], panels[1][j], panels[2][j], panels[3][j]
        for i in range(end, end + rows.size[r]):
            at = np.uint64(i)
            x[at], y[at], z[at] = to_panel(
                paths.east_m[at], paths.north_m[at], paths.rise_m[at], east, north, cos, sin
            )
        end += rows.size[r]
    for i in range(end):
        scale = 1 / paths.slant_m[i]
        x[i], y[i], z[i] = x[i] * scale, y[i] * scale, z[i] * scale


@kernel
def fill_seen_back(rows: Rows, panels: Four, paths: Paths, x: Floats, y: Floats, z: Floats) -> None:
    """The way back, in the frame of each UE's panel."""
    end = 0
    for r in range(len(rows.size)):
        for i in range(rows.size[r]):
            at, u = np.uint64(end + i), np.uint64(rows.first[r] + i)
            scale = -1 / paths.slant_m[at]
            east, north, up = (
                paths.east_m[at] * scale,
                paths.north_m[at] * scale,
                paths.rise_m[at] * scale,
            )
            x[at], y[at], z[at] = to_panel(
                east, north, up, panels[0][u], panels[1][u], panels[2][u], panels[3][u]
            )
        end += rows.size[r]


@kernel
def fill_from_ues(rows: Rows, values: Floats, out: Floats) -> None:
    end = 0
    for r in range(len(rows.size)):
        for i in range(rows.size[r]):
            out[np.uint64(end + i)] = values[np.uint64(rows.first[r] + i)]
        end += rows.size[r]


@kernel
def find_hopeful(
    rows: Rows,
    stations: tuple[Keys, Floats, Floats, Floats],
    ues: tuple[Integers, Floats, Floats, Floats],
    shifts_m: Floats,
    screen: Screen,
    limit_db: Floats,
    marks: Integers,
    out: Integers,
) -> int:
    """List, as (pairs, 2), the row and the UE where the loss may be within that UE's limit."""
    found = 0
    for r in range(len(rows.size)):
        j, copy, a, count = rows.station[r], rows.copy[r], rows.first[r], rows.size[r]
        key = child(stations[0][j], copy)
        x_m, y_m = stations[1][j] + shifts_m[copy, 0], stations[2][j] + shifts_m[copy, 1]
        for i in range(count):
            u = np.uint64(a + i)
            ground_m2 = (ues[1][u] - x_m) ** 2 + (ues[2][u] - y_m) ** 2
            marks[i] = may_be_within(screen, ground_m2, child(key, ues[0][u]), limit_db[u])
        for i in range(count):
            at = np.uint64(found)
            out[at, 0], out[at, 1] = r, a + i
            found += marks[i]
    return found


@kernel
def fill_rivals(
    rows: Rows,
    link_of: Integers,
    part: Integers,
    beams: tuple[Floats, Floats],
    rival: Integers,
    beam_y: Floats,
    beam_z: Floats,
) -> None:
    """The station's link in each UE's part of the channel, or -1, and that link's beam."""
    end = 0
    for r in range(len(rows.size)):
        links = link_of[rows.station[r]]
        for i in range(rows.size[r]):
            at, link = np.uint64(end + i), links[np.uint64(part[np.uint64(rows.first[r] + i)])]
            own = np.uint64(max(link, 0))
            rival[at], beam_y[at], beam_z[at] = link, beams[0][own], beams[1][own]
        end += rows.size[r]


@kernel
def keep_least(loss_db: Floats, length_m: Floats, least_db: Floats, used_m: Floats) -> None:
    for i in range(len(loss_db)):
        new_db, old_db, new_m, old_m = loss_db[i], least_db[i], length_m[i], used_m[i]
        least_db[i], used_m[i] = min(new_db, old_db), (new_m if new_db < old_db else old_m)


@kernel
def count_outside(length_m: Floats, shortest_m: float, longest_m: float) -> int:
    outside = 0
    for i in range(len(length_m)):
        outside += (length_m[i] < shortest_m) | (length_m[i] > longest_m)
    return outside


@kernel
def add_interference(
    rows: Rows,
    rival: Integers,
    loss_db: Floats,
    mcl_db: float,
    power_mw: Floats,
    share: Floats,
    downlink: bool,
    out_mw: Floats,
) -> None:
    """Eq. 10 and 18: add each pair's term of I_intra. `loss_db` is used up.

    `share` is, for each UE, how much of the sender's power falls in the receiver's sub-band.
    """
    for i in range(len(loss_db)):
        loss_db[i] = from_db(-max(loss_db[i], mcl_db))
    end = 0
    for r in range(len(rows.size)):
        for i in range(rows.size[r]):
            at, u = np.uint64(end + i), rows.first[r] + i
            if rival[at] >= 0 and rival[at] != u:
                source, sink = (rival[at], u) if downlink else (u, rival[at])
                sent_mw = power_mw[np.uint64(source)] * share[np.uint64(u)]
                out_mw[np.uint64(sink)] += sent_mw * loss_db[at]
        end += rows.size[r]


@kernel
def mark_too_near(
    starts: Integers,
    stations: tuple[Floats, Floats, Floats],
    snapshot: Integers,
    x_m: Floats,
    y_m: Floats,
    out: Flags,
) -> None:
    """Mark the points within any station's minimum distance; `stations` are x, y and that."""
    for i in range(len(out)):
        for j in range(starts[snapshot[i]], starts[snapshot[i] + 1]):
            if (x_m[i] - stations[0][j]) ** 2 + (y_m[i] - stations[1][j]) ** 2 < stations[2][
                j
            ] ** 2:
                out[i] = True
