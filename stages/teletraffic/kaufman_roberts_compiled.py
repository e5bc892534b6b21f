"""The recursion of `kaufman_roberts`, arranged for speed.

Channels are taken in blocks. A class at least as wide as a block reads only finished states, so
its term is one vector operation. Only narrow classes stay in the serial loop.
"""

import math

import numpy as np

from specneed.stages.common.jit import compiled
from specneed.stages.common.rounding import Floats, Integers

_WIDE = 32  # channels; a block is no shorter
_LONGEST_BLOCK = 128
_VECTOR = 16  # a block of a multiple of it needs no scalar loop for a remainder
_SPARE_STATES = 2048  # computed between two moves of the window
_RESCALE_ABOVE = 1e250
# Added to every state. G is at least 1, so it changes nothing, but it keeps out denormal
# numbers, which are a hundred times slower.
_FLOOR = 1e-280
_index = np.uint64  # an unsigned index needs no test for wrap-around, so its loop vectorises


@compiled
def _rescale(values: Floats, first: int, end: int, divisor: float) -> None:
    factor, negligible = 1 / divisor, _FLOOR * divisor
    for k in range(first, end):
        value = values[_index(k)]
        values[_index(k)] = (value if value > negligible else 0.0) * factor


@compiled
def _class(weights: Floats, widths: Integers, n: int, end: int) -> tuple[float, int]:
    """Class n's weight and width; from `end` on, one that adds nothing."""
    return (weights[n], widths[n]) if n < end else (0.0, widths[0])


@compiled
def _may_admit(sums: Floats, start: int, block: int, width: int, admitted: float) -> bool:
    """Whether one class meets eq. 25 anywhere in a block. Without a branch, this vectorises."""
    met = 0
    for j in range(block):
        met += sums[_index(start - width + j)] > admitted * sums[_index(start + j)]
    return met > 0


@compiled
def _solve(
    erlangs: Floats, widths: Integers, admitted: Floats, blocking: Floats, memory: Floats
) -> int:
    """One cell, with its widest class first."""
    widest, weights = int(widths[0]), erlangs * widths
    wide = int(np.count_nonzero(widths >= _WIDE))
    narrow = int(np.count_nonzero(widths > 1))  # the classes wide:narrow lie between
    block = min(int(widths[wide - 1]), _LONGEST_BLOCK) if wide else _LONGEST_BLOCK
    block -= block % _VECTOR
    unit_weight = np.sum(weights[narrow:])
    # Three narrow classes are kept in registers; most cells have no more.
    weight_a, width_a = _class(weights, widths, wide, narrow)
    weight_b, width_b = _class(weights, widths, wide + 1, narrow)
    weight_c, width_c = _class(weights, widths, wide + 2, narrow)
    fewest = max(np.sum(weights * admitted), widest)  # they must hold what is admitted, and a call
    size = widest + max(widest, _SPARE_STATES) + block
    states, sums = memory[:size], memory[size : 2 * size]
    terms, inverses = np.empty(block), np.empty(block)
    states[:widest] = sums[:widest] = 0.0
    state = total = states[widest - 1] = sums[widest - 1] = 1.0
    start, channels = widest, 1  # `channels` is the k of position `start`
    reached = wide  # the classes before it are wider than all channels so far
    while True:
        for j in range(block):
            terms[j] = _FLOOR
            inverses[j] = 1.0 / np.float64(np.int32(channels + j))
        while reached and widths[reached - 1] < channels + block:
            reached -= 1
        for n in range(reached, wide, 2):
            one, one_back = weights[n], start - widths[n]
            two, two_width = _class(weights, widths, n + 1, wide)
            for j in range(block):
                term = terms[j] + one * states[_index(one_back + j)]
                terms[j] = term + two * states[_index(start - two_width + j)]
        done = 0
        while done < block:
            for j in range(done, block):
                k, inverse = start + j, inverses[_index(j)]
                term = terms[_index(j)] + weight_a * states[_index(k - width_a)]
                term += weight_b * states[_index(k - width_b)]
                term += weight_c * states[_index(k - width_c)]
                if narrow > wide + 3:
                    for n in range(wide + 3, narrow):
                        term += weights[_index(n)] * states[_index(k - widths[_index(n)])]
                carried = unit_weight * inverse
                state = state * carried + term * inverse
                total += state
                states[_index(k)], sums[_index(k)] = state, total
                if total > _RESCALE_ABOVE:
                    break
            done = j + 1
            if total > _RESCALE_ABOVE:
                first = start - min(widest, channels)
                _rescale(states, first, start + done, total)
                _rescale(sums, first, start + done, total)
                _rescale(terms, done, block, total)
                state, total = states[start + j], sums[start + j]
        if channels + block > fewest and _may_admit(sums, start, block, widest, admitted[0]):
            for k in range(start, start + block):
                for n in range(len(widths)):  # eq. 25
                    if sums[_index(k - widths[n])] <= admitted[n] * sums[_index(k)]:
                        break
                else:
                    for n in range(len(widths)):
                        blocking[n] = 1 - sums[k - widths[n]] / sums[k]
                    return channels + k - start
        start += block
        channels += block
        if start + block > size:
            for k in range(widest):
                states[_index(k)] = states[_index(start - widest + k)]
            for k in range(widest):
                sums[_index(k)] = sums[_index(start - widest + k)]
            start = widest


@compiled
def _solve_sorted(
    cells: Integers,
    starts: Integers,
    erlangs: Floats,
    widths: Integers,
    admitted: Floats,
    channels: Integers,
    blocking: Floats,
    memory: Floats,
) -> None:
    for cell in cells:
        first, end = starts[cell], starts[cell + 1]
        # Counts between multiples of the widths' common divisor block as the multiple below.
        divisor = 0
        for n in range(first, end):
            divisor = math.gcd(divisor, widths[n])
        for n in range(first, end):
            widths[n] //= divisor
        channels[cell] = divisor * _solve(
            erlangs[first:end], widths[first:end], admitted[first:end], blocking[first:end], memory
        )


def solve_cells(
    cells: Integers,
    starts: Integers,
    erlangs: Floats,
    widths: Integers,
    admitted: Floats,
    channels: Integers,
    blocking: Floats,
) -> None:
    """Fill in `channels` and `blocking` for the given cells. `admitted` is 1 - π_n."""
    order = np.lexsort([-widths, np.repeat(np.arange(len(channels)), np.diff(starts))])
    memory = np.empty(4 * (int(widths.max()) + _SPARE_STATES + _LONGEST_BLOCK))
    ordered = blocking[order]
    _solve_sorted(
        cells, starts, erlangs[order], widths[order], admitted[order], channels, ordered, memory
    )
    blocking[order] = ordered
