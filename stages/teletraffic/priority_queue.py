"""The M/G/1 queue with non-preemptive priority (M.1768 eq. 27-33)."""

import numpy as np

from specneed.stages.common.rounding import Floats

_MOST_ITERATIONS = 200


def capacity_for_delay_bps(
    own_bps: Floats, higher_bps: Floats, moments: Floats, packet_bits: Floats, delay_s: Floats
) -> Floats:
    """C_n in bit/s: the one root of eq. 30 that is stable (eq. 33).

    `own_bps` is the load of the class's priority level, which is λ_n s_n if it is alone there.
    `higher_bps` is the load of the levels served before it, and `moments` is the sum of
    λ_i s_i^(2) over all classes, in bit²/s.

    Eq. 30 is solved for the spare capacity, since the cubic of eq. 31 loses its digits when the
    load is close to the capacity. The delay is convex and falling in it, so Newton's method
    climbs to the root from a start at which one of its two terms alone equals the target.
    """
    load_bps = own_bps + higher_bps
    area = moments / (2 * delay_s)
    spare = 2 * area / (own_bps + np.sqrt(own_bps**2 + 4 * area))
    spare = np.maximum(spare, packet_bits / delay_s - load_bps)
    moving = np.ones(len(spare), dtype=bool)
    for _ in range(_MOST_ITERATIONS):
        waiting_s = moments / (2 * spare * (spare + own_bps))
        service_s = packet_bits / (spare + load_bps)
        slope = waiting_s * (1 / spare + 1 / (spare + own_bps)) + service_s / (spare + load_bps)
        step = (waiting_s + service_s - delay_s) / slope
        # A root that has settled stays, so that it does not depend on the others in the array.
        spare = np.where(moving, spare + step, spare)
        moving &= step > 1e-13 * spare
        if not moving.any():
            return np.asarray(load_bps + spare)
    raise ArithmeticError("eq. 30 did not converge")
