"""Powers, noise, interference within the network, and throughput."""

import numpy as np

from specneed.stages.common.rounding import Floats
from specneed.stages.m2101.network.bands import blocks_per_ue, sub_bands
from specneed.stages.m2101.network.deployment import Plan, by_tier, starts_of
from specneed.stages.m2101.network.links import Service, add_interference, new_work
from specneed.stages.m2101.network.serving import Links
from specneed.stages.m2101.schema.settings import Downlink, Simulation
from specneed.stages.radio.decibels import linear, noise_mw

_REFERENCE_K = 290.0


def tx_power_dbm(settings: Simulation, links: Links, downlink: bool) -> Floats:
    """Eq. 5, P_BS^UE; or eq. 23, P_PUSCH, with the coupling loss as PL."""
    scheduled, control = settings.users.scheduled, settings.uplink
    if downlink:
        return np.asarray(links.cells.power_dbm - 10 * np.log10(scheduled))
    blocks_db = 10 * np.log10(blocks_per_ue(settings.band, scheduled))
    wanted_dbm = blocks_db + control.p0_dbm + control.alpha * links.coupling_loss_db
    return np.asarray(np.clip(wanted_dbm, control.min_power_dbm, settings.ue.power_dbm))


def receiver_noise_mw(settings: Simulation, links: Links) -> Floats:
    """Eq. 11 and 19: N_t over the n resource blocks of a link."""
    width_mhz = sub_bands(settings.band, settings.users.scheduled)[0].width_mhz
    if settings.link == "downlink":
        figure = np.full(len(links.server), linear(settings.ue.noise_figure_db))
    else:
        figure = linear(by_tier(settings, "noise_figure_db", links.cells.tier))
    return np.asarray(noise_mw(_REFERENCE_K, width_mhz) * figure)


def intra_interference_mw(
    plan: Plan, links: Links, power_mw: Floats, downlink: bool
) -> tuple[Floats, tuple[int, int]]:
    """Eq. 10 and 18: I_intra; and how many of its paths are out of range, of how many."""
    deployed, facing = links.deployed, links.ue.panels[:2]
    link_of = np.full((len(deployed.keys), plan.settings.users.scheduled), -1)
    link_of[links.server, links.sub_band] = np.arange(len(links.server))
    tilt = np.radians(plan.settings.ue.antenna.tilt_deg)
    beams = *links.bs.beam, *links.ue.beam
    service = Service(links.sub_band, power_mw, *beams, *facing, np.cos(tilt), np.sin(tilt))
    out_mw = np.zeros(len(links.server))
    counts = add_interference(
        plan.radio,
        deployed.stations,
        links.ues.for_kernels,
        starts_of(links.ues.snapshot, len(deployed.snapshot_keys)),
        service,
        link_of,
        deployed.is_active,
        downlink,
        new_work(),
        out_mw,
    )
    return out_mw, counts


def efficiency_bps_per_hz(mapping: Downlink, sinr: Floats) -> Floats:
    """The link-to-system mapping: an attenuated and truncated Shannon bound."""
    bound = np.log2(1 + np.minimum(sinr, linear(mapping.max_sinr_db)))
    return np.where(sinr < linear(mapping.min_sinr_db), 0.0, mapping.attenuation * bound)
