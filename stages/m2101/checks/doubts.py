"""What can be simulated, but is probably not what the user meant."""

import math
from collections.abc import Collection, Iterator

import pandas as pd

from specneed.pipeline.schema.review import Given
from specneed.stages.common.joins import floats
from specneed.stages.m2101.checks.idle import unused_settings
from specneed.stages.m2101.equipment.masks import STATION_MASKS
from specneed.stages.m2101.layout.cells import lists_sites, site_tiers
from specneed.stages.m2101.network import bands
from specneed.stages.m2101.network.tiers import deployed_tiers, senders
from specneed.stages.m2101.schema.settings import USUAL_SPURIOUS_DBM_PER_MHZ, Study
from specneed.stages.radio.validity import misuses


def _model_doubts(s: Study, stated: Collection[str]) -> Iterator[str]:
    """A preset's source says where its own figures leave a model's range."""
    for owner, bs in deployed_tiers(s).items():
        figures = {
            "band.frequency_mhz": s.band.frequency_mhz,
            f"{owner}.height_m": bs.height_m,
            "ue.height_m": s.ue.height_m,
        }
        is_chosen = f"{owner}.path_loss" in stated
        yield from misuses(
            bs.path_loss, *(v if is_chosen or k in stated else None for k, v in figures.items())
        )
    if s.ue.indoor_pct or s.small_placement == "buildings":
        yield from misuses("P.2109 building entry", s.band.frequency_mhz)


def site_doubts(s: Study, sites: pd.DataFrame) -> Iterator[str]:
    for tier, bs in enumerate(s.tiers if lists_sites(s) else ()):
        heights_m = sorted(
            floats(sites[site_tiers(s, sites) == tier].dropna(subset="height_m"), "height_m")
        )
        for height_m in (*heights_m[:1], *heights_m[-1:]):
            yield from misuses(bs.path_loss, None, height_m)


def _antenna_doubts(s: Study) -> Iterator[str]:
    for owner, equipment in (*deployed_tiers(s).items(), ("ue", s.ue)):
        antenna = equipment.antenna
        if antenna.pattern == "sector":
            yield from misuses("F.1336 sector", s.band.frequency_mhz)
            # F.1336's own relation between a sector's gain and its beamwidths.
            implied_dbi = 10 * math.log10(
                31_000 / antenna.beamwidth_h_deg / antenna.beamwidth_v_deg
            )
            if abs(antenna.gain_dbi - implied_dbi) > 3:
                yield (
                    f"{owner}.antenna has {antenna.gain_dbi:g} dBi, but its beamwidths imply about "
                    f"{implied_dbi:.0f} dBi; set gain_dbi and both beamwidths for a sector"
                )
        tall = antenna.sub_array_rows * antenna.sub_array_spacing
        if (
            antenna.pattern == "array"
            and min(antenna.rows, antenna.sub_array_rows) > 1
            and antenna.spacing_v < tall - 1e-9
        ):
            yield (
                f"{owner}.antenna's sub-arrays overlap: spacing_v is between their centres, "
                f"normally sub_array_rows times sub_array_spacing, {tall:g}"
            )
        all_round = (
            s.topology in ("sites", "manhattan")
            if owner == "bs"
            else s.small_placement not in ("hot_spots", "buildings")
        )
        all_round &= owner == "bs" or (owner == "small_bs" and not s.small_cells.has_hot_spot_ues)
        if (
            all_round
            and (s.users.drop, s.users.attachment) == ("cell", "own_cell")
            and antenna.pattern != "omni"
        ):
            yield (
                f"UEs fall all round each station of {owner}, so own_cell serves some from behind "
                "its antenna; users.drop=wedge puts them in front"
            )


def _emission_doubts(s: Study, stated: Collection[str]) -> Iterator[str]:
    band, victim = s.band, s.victim
    receiver = bands.span_of(victim.frequency_mhz, victim.bandwidth_mhz, band)
    for owner, own in senders(s).items():
        if (
            own.element_power_dbm is not None
            and own.polarisations == 1
            and s.external_path.polarisation_loss_db
        ):
            yield (
                f"{owner} has the power of one polarisation, and "
                "external_path.polarisation_loss_db is taken off too; if it has two, that is 3 "
                f"dB too little: set {owner}.polarisations=2"
            )
        if victim.fdr_db is not None or not receiver.outside_mhz(bands.channel(band)):
            continue
        if mask := STATION_MASKS.get(own.mask or ""):
            for side, name in ((-1, "lowest_mhz"), (1, "highest_mhz")):
                is_far = bands.offsets_mhz(band, receiver, side)[1] > mask.reach_mhz(band)
                if is_far and getattr(band, name) is None and mask.far != mask.spurious:
                    yield (
                        f"{owner}.mask is taken to reach the victim; if the operating band ends "
                        f"sooner, give band.{name}, beyond which the spurious level takes over"
                    )
        level, is_near = own.fixed_spurious, receiver.overlap_mhz(bands.out_of_band(band))
        if (
            own.mask is None
            and is_near
            and level is not None
            and level > bands.least_leakage(s, own)
        ):
            yield (
                f"where the leakage is below {owner}.spurious_dbm_per_mhz, that level holds next "
                f"to the channel too, in place of {owner}.aclr_db; leave it empty for the ACLR to "
                "hold"
            )
        is_stated = (
            f"{owner}.spurious_dbm_per_mhz" in stated and own.spurious_dbm_per_mhz is not None
        )
        yields = (
            own.mask is None
            and level is None
            and bands.least_leakage(s, own) < USUAL_SPURIOUS_DBM_PER_MHZ
        )
        if is_stated and yields and receiver.outside_mhz(bands.out_of_band(band)):
            yield (
                f"{owner}.spurious_dbm_per_mhz of -30 yields to the leakage where that is less, "
                "so that emission does not rise with the offset; to hold it, set "
                f"{owner}.spurious_fixed=true"
            )


def review_study(
    s: Study, given: Given, edited: Collection[str] = (), prefix: str = ""
) -> list[str]:
    """The warnings about settings. Inside another method, their keys start with `prefix`."""
    stated = {key.removeprefix(prefix) for key in given.stated if key.startswith(prefix)}
    sites = (
        given[name].rows()
        if (name := f"{prefix}sites".replace(".", "_")) in given
        else pd.DataFrame()
    )
    idle = unused_settings(s, stated, sites)
    found = [*_model_doubts(s, stated), *_antenna_doubts(s), *_emission_doubts(s, stated)]
    found += (f"no effect, since {why}: {', '.join(names)}" for why, names in idle.items())
    return list(dict.fromkeys(found))
