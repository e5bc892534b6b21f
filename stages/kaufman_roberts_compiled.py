"""The recursion of `kaufman_roberts`, arranged for speed.

Channels are taken in blocks. A class wider than a block reads only finished states, so its term
is one vector operation. Only narrower classes stay in the serial loop.
"""

import math

import numba
import numpy as np

from specneed.stages.rounding import Floats, Integers

_BLOCK = 32
_SPARE_STATES = 4096  # computed between two moves of the window
_RESCALE_ABOVE = 1e250
# Added to every state. G is at least 1, so it changes nothing, but it keeps out denormal
# numbers, which are a hundred times slower.
_FLOOR = 1e-280
_compiled = numba.njit(nogil=True, cache=True, fastmath={"contract"}, error_model="numpy")
_index = np.uint64  # an unsigned index needs no test for wrap-around, so its loop vectorises


@_compiled
def _rescale(states: Floats, sums: Floats, first: int, last: int) -> None:
    factor, negligible = 1 / sums[last], _FLOOR * sums[last]
    for k in range(first, last + 1):
        state, total = states[_index(k)], sums[_index(k)]
        states[_index(k)] = (state if state > negligible else 0.0) * factor
        sums[_index(k)] = (total if total > negligible else 0.0) * factor


@_compiled
def _first_sufficient(sums: Floats, start: int, widths: Integers, admitted: Floats) -> int:
    """The first position in a block at which eq. 25 holds for every class, or -1."""
    for k in range(start, start + _BLOCK):
        for n in range(len(widths)):
            if sums[_index(k - widths[n])] <= admitted[n] * sums[_index(k)]:
                break
        else:
            return k
    return -1


@_compiled
def _solve(
    erlangs: Floats, widths: Integers, admitted: Floats, blocking: Floats, memory: Floats
) -> int:
    """One cell, with its widest class first."""
    widest, weights = widths[0], erlangs * widths
    wide = np.sum(widths >= _BLOCK)
    narrow = np.sum(widths > 1)  # classes wide:narrow are between
    unit_weight = np.sum(weights[narrow:])
    fewest = np.sum(weights * admitted)  # the channels must hold what is admitted
    size = widest + max(widest, _SPARE_STATES) + _BLOCK
    states, sums, terms = memory[:size], memory[size : 2 * size], memory[2 * size :]
    states[:widest] = sums[:widest] = 0.0
    state = total = states[widest - 1] = sums[widest - 1] = 1.0
    start, channels = widest, 1  # `channels` is the k of position `start`
    while True:
        for j in range(_BLOCK):
            terms[j] = _FLOOR
            terms[_BLOCK + j] = 1.0 / (float(channels) + j)
        for n in range(wide):
            weight, back = weights[n], start - widths[n]
            for j in range(_BLOCK):
                terms[j] += weight * states[_index(back + j)]
        for j in range(_BLOCK):
            k, term, inverse = start + j, terms[j], terms[_BLOCK + j]
            for n in range(wide, narrow):
                term += weights[_index(n)] * states[_index(k - widths[_index(n)])]
            state = state * (unit_weight * inverse) + term * inverse
            total += state
            states[_index(k)], sums[_index(k)] = state, total
            if total > _RESCALE_ABOVE:
                _rescale(states, sums, max(start - widest, start - channels), k)
                for later in range(_BLOCK):
                    terms[later] = terms[later] / total + _FLOOR
                state, total = states[k], sums[k]
        if channels + _BLOCK > fewest:
            k = _first_sufficient(sums, start, widths, admitted)
            if k >= 0:
                for n in range(len(widths)):
                    blocking[n] = 1 - sums[k - widths[n]] / sums[k]
                return channels + k - start
        start += _BLOCK
        channels += _BLOCK
        if start + _BLOCK > size:
            for k in range(widest):
                states[_index(k)] = states[_index(start - widest + k)]
                sums[_index(k)] = sums[_index(start - widest + k)]
            start = widest


@_compiled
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
    memory = np.empty(4 * (int(widths.max()) + _SPARE_STATES + _BLOCK))
    ordered = blocking[order]
    _solve_sorted(
        cells, starts, erlangs[order], widths[order], admitted[order], channels, ordered, memory
    )
    blocking[order] = ordered
