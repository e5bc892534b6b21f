"""Which settings and tables a study leaves without effect, so that none is ignored in silence."""

from collections.abc import Iterator

import pandas as pd

from specneed.stages.m2101.external.idle import idle_settings
from specneed.stages.m2101.network.bands import occupied, out_of_band, span_of, unwanted_mhz
from specneed.stages.m2101.network.tiers import changed_settings, deployed_tiers
from specneed.stages.m2101.schema.settings import Antenna, Study

_ARRAY = (
    "front_to_back_db side_lobe_db columns rows spacing_h spacing_v correlation steer_h_deg "
    "steer_down_deg steer_up_deg"
)
_SECTOR = "electrical_tilt_deg envelope k_side k_h k_v"
_DIRECTIVE = "beamwidth_h_deg beamwidth_v_deg tilt_deg"
_STATISTICAL = {"uma", "umi", "rma", "inh"}
Rule = tuple[bool, str, str]  # if this holds, these settings (or all under them) are idle, and why


def _under(prefix: str, names: str) -> str:
    return " ".join(f"{prefix}.{name}" for name in names.split())


def _antenna_rules(owner: str, antenna: Antenna) -> Iterator[Rule]:
    prefix, why = f"{owner}.antenna", f"{owner}.antenna.pattern is {antenna.pattern}"
    yield antenna.pattern != "array", _under(prefix, _ARRAY), why
    yield antenna.pattern != "sector", _under(prefix, _SECTOR), why
    yield antenna.pattern == "omni", _under(prefix, _DIRECTIVE), why


def _network_rules(s: Study) -> Iterator[Rule]:
    why, users = f"topology is {s.topology}", s.users
    yield s.topology not in ("macro", "heterogeneous"), "macro", why
    yield s.topology != "heterogeneous", "small_cells small_bs", why
    yield s.topology != "manhattan", "manhattan", why
    yield s.topology != "indoor", "indoor", why
    yield s.topology == "indoor", "ue.indoor_pct", why
    yield s.indoor.floors == 1, "indoor.floor_height_m indoor.floor_loss_db", "there is one floor"
    alone = "bs" not in deployed_tiers(s)
    yield alone, "bs users.wedge_deg", "small_cells.with_macro is false"
    uniform = s.small_cells.placement == "uniform"
    yield uniform, "small_cells.shape small_cells.within_radius_pct", "the placement is uniform"
    own_cell = users.attachment == "own_cell"
    yield own_cell, "users.drop_factor users.handover_margin_db", "users.attachment is own_cell"
    yield users.drop != "wedge", "users.wedge_deg", f"users.drop is {users.drop}"
    yield s.ue.antenna.pattern == "omni", "ue.facing_deg", "ue.antenna.pattern is omni"
    for owner in ("bs", "small_bs", "ue"):
        yield from _antenna_rules(owner, getattr(s, owner).antenna)


def _propagation_rules(s: Study) -> Iterator[Rule]:
    models = {tier.path_loss for tier in deployed_tiers(s).values()}
    models |= {s.external_path.path_loss} if s.role != "alone" else set()
    yield not models & _STATISTICAL, "propagation.line_of_sight", "no path follows TR 38.901"
    yield models == {"free_space"}, "propagation.shadowing", "all paths are in free space"
    no_walls = s.role == "alone" if s.topology == "indoor" else s.ue.indoor_pct == 0
    yield no_walls, "propagation.efficient_buildings_pct", "no path crosses a wall"
    sectored = s.topology in ("macro", "heterogeneous", "sites") and "bs" in deployed_tiers(s)
    yield not sectored, "propagation.drawn_per", "no site has several sectors"


def _role_rules(s: Study) -> Iterator[Rule]:
    role, link, stations = f"role is {s.role}", f"link is {s.link}", ("bs", "small_bs")
    yield s.role != "interferer", "duplex tdd_downlink_pct band.out_of_band_mhz", role
    yield s.duplex == "fdd", "tdd_downlink_pct", "duplex is fdd"
    both = s.duplex == "tdd" and s.role == "interferer"
    for owner in (*stations, "ue"):
        sends = (owner in stations) == (s.link == "downlink")
        yield s.role != "interferer", _under(owner, "aclr_db spurious_dbm_per_mhz"), role
        yield s.role != "victim", f"{owner}.acs_db", role
        yield not (sends or both), _under(owner, "power_dbm aclr_db spurious_dbm_per_mhz"), link
        yield sends, _under(owner, "noise_figure_db acs_db"), link
    yield s.link == "uplink", "downlink", link
    yield s.link == "downlink", _under("uplink", "attenuation min_sinr_db max_sinr_db"), link
    yield s.link == "downlink" and not both, "uplink", link


def _victim_rules(s: Study) -> Iterator[Rule]:
    victim, wanted = s.victim, occupied(s.band, s.users.scheduled)
    own = span_of(victim.frequency_mhz, victim.bandwidth_mhz, s.band)
    leakage = "bs.aclr_db small_bs.aclr_db ue.aclr_db"
    unwanted = f"{leakage} band.out_of_band_mhz"
    spurious = "bs.spurious_dbm_per_mhz small_bs.spurious_dbm_per_mhz ue.spurious_dbm_per_mhz"
    replaced = f"{unwanted} {spurious} victim.acs_db victim.frequency_mhz"
    yield victim.fdr_db is not None, replaced, "victim.fdr_db is given"
    yield not wanted.outside_mhz(own), "victim.acs_db", "the victim's band covers IMT's"
    yield not own.outside_mhz(wanted), unwanted, "the victim's band lies within IMT's"
    near = not own.outside_mhz(out_of_band(s.band))
    yield near, spurious, "the victim's band does not reach the spurious domain"
    far = not own.overlap_mhz(out_of_band(s.band))
    yield far, leakage, "the victim's band lies in the spurious domain"
    usual = out_of_band(s.band.model_copy(update={"out_of_band_mhz": None}))
    same = unwanted_mhz(own, wanted, usual) == unwanted_mhz(own, wanted, out_of_band(s.band))
    yield same, "band.out_of_band_mhz", "it moves no part of the victim's band to another domain"


def unused_settings(settings: Study) -> dict[str, list[str]]:
    """By reason, the settings that differ from their defaults and have no effect."""
    sources = _network_rules, _role_rules, _propagation_rules, idle_settings, _victim_rules
    rules = [
        (names.split(), why) for each in sources for idle, names, why in each(settings) if idle
    ]
    found: dict[str, list[str]] = {}
    for name in changed_settings(settings):
        for prefixes, why in rules:
            if any(f"{name}.".startswith(f"{prefix}.") for prefix in prefixes):
                found.setdefault(why, []).append(name)
                break
    return found


def _unused_with_sites(s: Study, sites: pd.DataFrame) -> Iterator[tuple[str, str]]:
    changed = changed_settings(s)
    for name in ("bs.height_m", "bs.power_dbm", "bs.antenna.tilt_deg"):
        column = name.rpartition(".")[2]
        if name in changed and sites[column].notna().all():
            yield name, f"every row of sites has its own {column}"
    if s.bs.antenna.pattern == "omni" and sites["tilt_deg"].notna().any():
        yield "tilt_deg of sites", "bs.antenna.pattern is omni"


def unused_inputs(
    s: Study, sites: pd.DataFrame, path_losses: pd.DataFrame
) -> Iterator[tuple[str, str]]:
    """(what, why) for the rows that have no effect."""
    if len(sites) and s.topology != "sites":
        yield "the table sites", f"topology is {s.topology}"
    if len(sites) and s.topology == "sites":
        yield from _unused_with_sites(s, sites)
    for path in sorted(set(path_losses["path"]) - tabulated_paths(s)):
        yield f"the {path} rows of path_losses", "no such path has the model `table`"


def tabulated_paths(s: Study) -> set[str]:
    """The paths whose loss comes from `path_losses`."""
    network = any(tier.path_loss == "table" for tier in s.tiers)
    external = s.role != "alone" and s.external_path.path_loss == "table"
    return {path for path, used in (("network", network), ("external", external)) if used}
