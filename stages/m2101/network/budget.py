"""Directions, powers, noise and throughput."""

import numpy as np
import pandas as pd

from specneed.stages.common.joins import floats
from specneed.stages.common.rounding import Flags, Floats
from specneed.stages.m2101.network import bands
from specneed.stages.m2101.network.deployment import by_tier, pick
from specneed.stages.m2101.network.serving import Links
from specneed.stages.m2101.network.streams import For, happens, member_keys
from specneed.stages.m2101.schema.settings import Simulation
from specneed.stages.radio.decibels import decibels, linear, noise_mw

_REFERENCE_K = 290.0


def runs_downlink(settings: Simulation, links: Links) -> Flags:
    """Section 3.3, unsynchronised TDD: each site is at its own moment of the frame."""
    site = links.deployed.snapshot_keys, For.DIRECTION, links.cells.snapshot, links.cells.site
    return happens(member_keys(*site), For.DIRECTION, settings.tdd_downlink_pct)


def pusch_power_dbm(
    coupling_loss_db: Floats,
    blocks: int,
    p0_dbm: float,
    alpha: float,
    limits_dbm: tuple[float, float],
) -> Floats:
    """Eq. 23: P_PUSCH = min(P_CMAX, 10 log M_PUSCH + P_O_PUSCH + α PL), and a least power."""
    wanted_dbm = 10 * np.log10(blocks) + p0_dbm + alpha * coupling_loss_db
    return np.asarray(np.clip(wanted_dbm, *limits_dbm))


def tx_power_dbm(settings: Simulation, links: Links, downlink: bool) -> Floats:
    """Eq. 5, P_BS^UE = P_BS^Max n/M; or eq. 23, with the coupling loss as PL."""
    tier, common, small = links.cells.tier, settings.uplink, settings.small_bs
    if downlink:
        return np.asarray(links.cells.power_dbm - (10 * np.log10(settings.scheduled))[tier])
    controls = (
        (common.p0_dbm, common.alpha),
        (
            common.p0_dbm if small.p0_dbm is None else small.p0_dbm,
            common.alpha if small.alpha is None else small.alpha,
        ),
    )
    limits_dbm = common.min_power_dbm, settings.ue.total_power_dbm
    each = [
        pusch_power_dbm(
            links.coupling_loss_db,
            bands.blocks_per_ue(settings.band, scheduled),
            *control,
            limits_dbm,
        )
        for scheduled, control in zip(settings.scheduled, controls, strict=False)
    ]
    return pick(tier, each)


def receiver_noise_mw(settings: Simulation, links: Links) -> Floats:
    """Eq. 11 and 19: N_t over the n resource blocks of a link."""
    tiers = np.arange(len(settings.tiers))
    figure_db = by_tier(settings, "noise_figure_db", tiers)
    if settings.link == "downlink":
        figure_db[:] = settings.ue.noise_figure_db
    widths_mhz = (bands.sub_bands(settings.band, each)[0].width_mhz for each in settings.scheduled)
    thermal_mw = np.array([noise_mw(_REFERENCE_K, width_mhz) for width_mhz in widths_mhz])
    return np.asarray((thermal_mw * linear(figure_db))[links.cells.tier])


def efficiency_bps_per_hz(settings: Simulation, throughputs: pd.DataFrame, sinr: Floats) -> Floats:
    """The link-to-system mapping: an attenuated and truncated Shannon bound, or the user's."""
    own = settings.downlink if settings.link == "downlink" else settings.uplink
    if own.mapping == "shannon":
        bound = np.log2(1 + np.minimum(sinr, linear(own.max_sinr_db)))
        return np.where(sinr < linear(own.min_sinr_db), 0.0, own.attenuation * bound)
    rows = throughputs[throughputs["link"] == settings.link].sort_values("sinr_db")
    steps_db, efficiency = floats(rows, "sinr_db"), floats(rows, "efficiency_bps_per_hz")
    if own.mapping == "table":
        return np.asarray(np.interp(decibels(sinr), steps_db, efficiency, left=0.0))
    return np.append(0.0, efficiency)[np.searchsorted(steps_db, decibels(sinr), side="right")]
