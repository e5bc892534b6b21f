"""The equations of `site_load` and `growth_ratio`, numbered as in docs/country.md."""

from statistics import NormalDist

import numpy as np

from specneed.stages.common.rounding import Floats, ratio

_MBIT_PER_EB = 8e12
_DAYS_PER_YEAR = 365
_SECONDS_PER_HOUR = 3600
_LEAST_SPREAD = 1e-12  # stands in for 0, at which every sector has the mean load
_TERMS_SUMMED = 100


def gb_a_month(eb_per_year: float) -> float:
    return eb_per_year * 1e9 / 12


def busy_hour_mbps(eb_per_year: Floats, busy_hour_pct: float) -> Floats:
    """Eq. 1: the country's traffic in the busy hour, in both directions, Mbit/s."""
    return eb_per_year * _MBIT_PER_EB / _DAYS_PER_YEAR * busy_hour_pct / 100 / _SECONDS_PER_HOUR


def mean_load_mbps(
    national_mbps: Floats, share_pct: Floats, downlink_pct: float, sectors: Floats
) -> Floats:
    """Eq. 2: the downlink load L on the mean one of an operator's `sectors`, Mbit/s."""
    return national_mbps * share_pct / 100 * downlink_pct / 100 / sectors


def peak_factor(spread: float, percentile: float) -> float:
    """Eq. 3: a log-normal load's percentile over its mean, exp(σ·z − σ²/2)."""
    return float(np.exp(spread * NormalDist().inv_cdf(percentile / 100) - spread**2 / 2))


def needed_mbps(load_mbps: Floats, max_load_pct: float, user_mbps: float) -> Floats:
    """Eq. 4: the capacity that keeps a load under its ceiling, and leaves a user R Mbit/s.

    Under processor sharing, a user gets the capacity less the load. No load means no user.
    """
    capacity = np.maximum(load_mbps / (max_load_pct / 100), load_mbps + user_mbps)
    return np.where(load_mbps > 0, capacity, 0)


def used_mhz(
    needed_mbps: Floats, lower_mbps: Floats, band_mbps: Floats, width_mhz: Floats
) -> Floats:
    """Eq. 5: the part of a band that fills what the operator's lower bands leave of a need."""
    return np.asarray(width_mhz * ratio(needed_mbps - lower_mbps, band_mbps).clip(0, 1))


def new_mbps_per_mhz(efficiency_bps_per_hz: Floats, tdd_downlink_pct: float) -> Floats:
    """Eq. 5: the downlink that a MHz of new TDD spectrum gives."""
    return efficiency_bps_per_hz * tdd_downlink_pct / 100


def load_limit_mbps(capacity_mbps: Floats, max_load_pct: float, user_mbps: float) -> Floats:
    """Eq. 6: the load x above which a sector of capacity C is overloaded; eq. 4 inverted."""
    return np.asarray(np.minimum(capacity_mbps * max_load_pct / 100, capacity_mbps - user_mbps))


def _normal_tail(z: Floats) -> Floats:
    from scipy.special import ndtr

    return np.asarray(ndtr(-z))


def _score(limit_over_mean: Floats, spread: float) -> Floats:
    return np.asarray((np.log(limit_over_mean) + spread**2 / 2) / max(spread, _LEAST_SPREAD))


def overloaded_share(mean_mbps: Floats, limit_mbps: Floats, spread: float) -> Floats:
    """Eq. 7: P(load > x), for log-normal loads with the mean L and the spread σ."""
    return np.where(limit_mbps > 0, _normal_tail(_score(limit_mbps / mean_mbps, spread)), 1.0)


def extra_sites_per_site(mean_mbps: Floats, limit_mbps: Floats, spread: float) -> Floats:
    """Eq. 8: Σ P(load > k·x) over k ≥ 1; NaN if x ≤ 0, since then no number of sites will do.

    A small x makes the sum endless, so its tail is an integral, by Euler and Maclaurin.
    """
    step = np.where(limit_mbps > 0, limit_mbps / mean_mbps, np.nan)
    multiples = np.arange(1, _TERMS_SUMMED + 1)
    head = _normal_tail(_score(step[:, None] * multiples, spread)).sum(axis=1)
    edge = _TERMS_SUMMED + 0.5
    z = _score(step * edge, spread)
    integral = _normal_tail(z - spread) / step - edge * _normal_tail(z)
    slope = np.exp(-(z**2) / 2) / (np.sqrt(2 * np.pi) * max(spread, _LEAST_SPREAD) * edge)
    return np.asarray(head + np.maximum(integral - slope / 24, 0))


def grown_mhz(base_mhz: Floats, voice_mhz: float, load_growth: Floats) -> Floats:
    """Eq. 9, the FCC's: `load_growth` is the traffic's growth over that of sites and efficiency."""
    return voice_mhz + (base_mhz - voice_mhz) * load_growth
