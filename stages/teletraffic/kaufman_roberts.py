"""Multi-rate Erlang B (M.1768 eq. 20-25): the fewest channels that meet every blocking target.

Blocking is not monotonic in the channel count, so every count is tried in turn.
"""

from collections.abc import Sequence

import numpy as np

from specneed.stages.common.rounding import NOISE, Flags, Floats, Integers

_RESCALE_ABOVE = 1e200  # G itself overflows near 700 Erl; only its ratios matter


def fewest_channels_plain(
    erlangs: Sequence[float], widths: Sequence[int], targets: Sequence[float]
) -> tuple[int, list[float]]:
    """Eq. 23 and 25 for one cell, in plain Python. Gives κ and each class's blocking B_n(κ).

    `erlangs` are ρ_n, `widths` are ν_n in channels, and `targets` are π_n as fractions.
    The recursion runs on q(k) = G(k) - G(k - 1), which needs no subtraction.
    """
    widest = max(widths)
    classes = [(load * width, width) for load, width in zip(erlangs, widths, strict=True)]
    conditions = [(w, 1 - target * (1 - NOISE)) for w, target in zip(widths, targets, strict=True)]
    states, sums = [0.0] * widest + [1.0], [0.0] * widest + [1.0]  # q and G, from k = -widest
    channels = 0
    while True:
        channels += 1
        state = 0.0
        for weight, width in classes:
            state += weight * states[-width]
        state /= channels
        total = sums[-1] + state
        states.append(state)
        sums.append(total)
        for width, admitted in conditions:
            if sums[-1 - width] <= admitted * total:
                break
        else:
            return channels, [1 - sums[-1 - width] / total for width in widths]
        if total > _RESCALE_ABOVE:
            states = [value / total for value in states[-widest:]]
            sums = [value / total for value in sums[-widest:]]


def fewest_channels(
    starts: Integers, erlangs: Floats, widths: Integers, targets: Floats, compiled: Flags
) -> tuple[Integers, Floats]:
    """κ for each cell and B_n(κ) for each class; cell i has the classes starts[i]:starts[i + 1].

    Cells that are not marked `compiled` are solved in plain Python, which spares a small study
    the import of Numba.
    """
    channels = np.zeros(len(starts) - 1, dtype=np.int64)
    blocking = np.zeros(len(erlangs))
    for cell in np.flatnonzero(~compiled):
        own = slice(starts[cell], starts[cell + 1])
        channels[cell], blocking[own] = fewest_channels_plain(
            erlangs[own].tolist(), widths[own].tolist(), targets[own].tolist()
        )
    if compiled.any():
        from specneed.stages.teletraffic.kaufman_roberts_compiled import solve_cells

        admitted = 1 - targets * (1 - NOISE)
        cells = np.flatnonzero(compiled)

        solve_cells(cells, starts, erlangs, widths, admitted, channels, blocking)
    return channels, blocking


def load_compiled_solver() -> None:
    one = np.ones(1, dtype=np.int64)
    fewest_channels(np.arange(2), np.ones(1), one, np.full(1, 0.5), one > 0)
