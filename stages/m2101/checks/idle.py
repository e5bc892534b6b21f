"""Which settings and tables a study leaves without effect, so that none is ignored in silence."""

from collections.abc import Collection, Iterator

import pandas as pd

from specneed.pipeline.schema.method import Frames
from specneed.stages.m2101.equipment.masks import SHIPPED, STATION_MASKS
from specneed.stages.m2101.external.idle import idle_settings
from specneed.stages.m2101.layout.cells import lists_sites, site_tiers
from specneed.stages.m2101.network import bands
from specneed.stages.m2101.network.tiers import changed_settings, deployed_tiers, senders
from specneed.stages.m2101.schema.settings import USUAL_SPURIOUS_DBM_PER_MHZ, Equipment, Study
from specneed.stages.m2101.schema.tables import TIERS

_SUB_ARRAY = "sub_array_spacing sub_array_tilt_deg outside_pattern"
_OUTSIDE = "outside_pattern outside_correlation"
_ARRAY = (
    "front_to_back_db side_lobe_db columns rows spacing_h spacing_v correlation steer_h_deg "
    f"steer_down_deg steer_up_deg steer_from normalised sub_array_rows {_SUB_ARRAY} {_OUTSIDE}"
)
_SECTOR = "electrical_tilt_deg envelope k_side k_h k_v"
_DIRECTIVE = "beamwidth_h_deg beamwidth_v_deg tilt_deg"
_POWER = "power_dbm element_power_dbm polarisations"
_UNWANTED = "aclr_db spurious_dbm_per_mhz spurious_fixed mask mask_follows_power"
# The settings of `small_cells` that only some placements have.
_PLACED = {
    "clusters_per_cell cells_per_cluster cluster_radius_m": ("uniform", "variance_gamma"),
    "shape within_radius_pct": ("variance_gamma",),
    "hot_spots_per_cell site_clearance_m": ("hot_spots",),
    "buildings_per_cell": ("buildings",),
    "cell_radius_m": ("uniform", "variance_gamma", "hot_spots"),
    "ue_spread too_near": ("uniform", "variance_gamma", "hot_spots", "sites"),
}
_STATISTICAL = {"uma", "umi", "rma", "inh"}
Rule = tuple[bool, str, str]  # if this holds, these settings (or all under them) are idle, and why


def _under(prefix: str, names: str) -> str:
    return " ".join(f"{prefix}.{name}" for name in names.split())


def _equipment_rules(owner: str, own: Equipment) -> Iterator[Rule]:
    antenna, prefix = own.antenna, f"{owner}.antenna"
    why = f"{prefix}.pattern is {antenna.pattern}"
    yield antenna.pattern != "array", _under(prefix, _ARRAY), why
    yield antenna.pattern != "sector", _under(prefix, _SECTOR), why
    yield antenna.pattern == "omni", _under(prefix, _DIRECTIVE), why
    yield antenna.sub_array_rows == 1, _under(prefix, _SUB_ARRAY), f"{prefix}.sub_array_rows is 1"
    limits = antenna.steer_h_deg, antenna.steer_down_deg, antenna.steer_up_deg
    yield limits == (180, 90, 90), f"{prefix}.steer_from", "the steering has no limits"
    upright = not (antenna.tilt_deg or getattr(own, "tilting_deg", 0))
    yield upright and owner == "ue", f"{prefix}.steer_from", "the panel is not tilted"
    by_element = own.element_power_dbm is not None
    yield by_element, f"{owner}.power_dbm", f"{owner}.element_power_dbm sets the power"
    yield (
        not by_element,
        f"{owner}.polarisations",
        f"{owner}.power_dbm is that of all polarisations",
    )


def _layout_rules(s: Study) -> Iterator[Rule]:
    why, small = f"topology is {s.topology}", s.small_cells
    yield not s.has_grid, "macro small_cells.with_macro", why
    yield not s.small_placement, "small_cells small_bs", why
    yield s.topology != "manhattan", "manhattan", why
    yield not s.has_buildings, "indoor", "no station is indoors" if s.small_placement else why
    yield s.topology == "indoor", "ue.indoor_pct indoor.outside_path_loss", why
    yield s.indoor.floors == 1, "indoor.floor_height_m indoor.floor_loss_db", "there is one floor"
    alone = "bs" not in deployed_tiers(s)
    yield alone, "bs", "small_cells.with_macro is false"
    yield alone and s.has_buildings, "ue.indoor_pct", "all UEs are in the indoor networks"
    for names, placements in _PLACED.items():
        yield (
            small.placement not in placements,
            _under("small_cells", names),
            f"the placement is {small.placement}",
        )
    yield not small.has_hot_spot_ues, "small_cells.too_near", "the UEs are spread evenly"
    for own, common in (
        ("scheduled", "users.scheduled"),
        ("load_pct", "load.pct load.up_to_pct"),
        ("p0_dbm", "uplink.p0_dbm"),
        ("alpha", "uplink.alpha"),
    ):
        yield alone and getattr(s.small_bs, own) is not None, common, f"small_bs.{own} is given"


def _user_rules(s: Study) -> Iterator[Rule]:
    users, hot_spots = s.users, s.small_placement == "hot_spots"
    own_cell = users.attachment == "own_cell"
    yield own_cell, "users.drop_factor users.handover_margin_db", "users.attachment is own_cell"
    wedged = (
        users.drop == "wedge" or hot_spots or (s.small_placement and s.small_cells.has_hot_spot_ues)
    )
    yield not wedged, "users.wedge_deg", f"users.drop is {users.drop}"
    own_shapes = hot_spots or s.small_cells.has_hot_spot_ues or s.has_buildings
    no_wedges = "bs" not in deployed_tiers(s) and own_shapes and users.drop == "wedge"
    yield no_wedges, "users.drop", "these small cells have a shape of their own, as with `cell`"
    yield (
        s.ue.antenna.pattern == "omni",
        "ue.facing_deg ue.tilting_deg",
        "ue.antenna.pattern is omni",
    )
    for owner in (*TIERS, "ue"):
        yield from _equipment_rules(owner, getattr(s, owner))


def _propagation_rules(s: Study) -> Iterator[Rule]:
    models: set[str] = {tier.path_loss for tier in deployed_tiers(s).values()}
    models |= {s.external_path.path_loss} if s.role != "alone" else set()
    models |= {s.indoor.outside_path_loss} if s.small_placement == "buildings" else set()
    if s.duplex == "unsynchronised_tdd":
        models |= {
            s.cross_links.ue_path_loss if s.link == "downlink" else s.cross_links.bs_path_loss
        }
    yield not models & _STATISTICAL, "propagation.line_of_sight", "no path follows TR 38.901"
    yield models == {"free_space"}, "propagation.shadowing", "all paths are in free space"
    no_walls = (
        s.role == "alone" if s.topology == "indoor" else not (s.ue.indoor_pct or s.has_buildings)
    )
    yield no_walls, "propagation.efficient_buildings_pct", "no path crosses a wall"
    sectored = lists_sites(s) or (s.has_grid and "bs" in deployed_tiers(s))
    yield not sectored, "propagation.drawn_per", "no site has several sectors"


def _role_rules(s: Study) -> Iterator[Rule]:
    role, link, both = f"role is {s.role}", f"link is {s.link}", s.both_directions
    yield s.role == "alone", "load.hold_nearest", role
    yield s.role != "interferer", _under("band", "out_of_band_mhz lowest_mhz highest_mhz"), role
    yield s.role != "interferer" and not both, "duplex tdd_downlink_pct", role
    yield s.duplex == "fdd", "tdd_downlink_pct", "duplex is fdd"
    yield s.duplex != "unsynchronised_tdd", "cross_links", f"duplex is {s.duplex}"
    for owner in (*TIERS, "ue"):
        sends, outside = (
            (owner in TIERS) == (s.link == "downlink"),
            _under(f"{owner}.antenna", _OUTSIDE),
        )
        yield s.role != "interferer", _under(owner, _UNWANTED), role
        yield s.role != "victim", f"{owner}.acs_db", role
        yield not (sends or both), _under(owner, f"{_POWER} {_UNWANTED}"), link
        yield sends, _under(owner, "noise_figure_db acs_db"), link
        yield s.role == "alone", outside, role
        yield sends if s.role == "victim" else not (sends or both), outside, link
    yield s.link == "uplink", "downlink cross_links.ue_path_loss", link
    mapping = "attenuation min_sinr_db max_sinr_db"
    yield (
        s.link == "downlink",
        f"{_under('uplink', mapping)} uplink.mapping cross_links.bs_path_loss",
        link,
    )
    yield s.link == "downlink" and not both, "uplink small_bs.p0_dbm small_bs.alpha", link
    yield bool(tabulated_links(s)), _under(s.link, mapping), f"{s.link}.mapping is not shannon"


def _emission_rules(s: Study, owner: str, own: Equipment, receiver: bands.Span) -> Iterator[Rule]:
    spurious, band = _under(owner, "spurious_dbm_per_mhz spurious_fixed"), s.band
    is_other = own.spurious_dbm_per_mhz not in (None, USUAL_SPURIOUS_DBM_PER_MHZ)
    yield is_other, f"{owner}.spurious_fixed", "a level other than -30 is fixed anyway"
    yield own.mask in SHIPPED, f"{owner}.spurious_fixed", f"{owner}.mask ends above -30"
    yield own.mask is None, f"{owner}.mask_follows_power", f"{owner} has no mask"
    yield own.mask is not None, f"{owner}.aclr_db", f"{owner}.mask takes the ACLR's place"
    yield own.mask in STATION_MASKS, spurious, f"{owner}.mask has its own spurious level"
    unreached = "the victim's band does not reach the spurious domain"
    yield not receiver.outside_mhz(bands.channel(band)), spurious, unreached
    if own.mask is None:  # whichever of the two is lower may reach into the other's domain
        given, domain = own.fixed_spurious, bands.out_of_band(band)
        leaks_more = bands.least_leakage(s, own) >= (
            USUAL_SPURIOUS_DBM_PER_MHZ if given is None else given
        )
        yield leaks_more, f"{owner}.spurious_fixed", "the leakage is above the spurious level"
        yield leaks_more and not receiver.outside_mhz(domain), spurious, unreached
        far = not receiver.overlap_mhz(domain) and (leaks_more or given is not None)
        yield far, f"{owner}.aclr_db", "the victim's band lies in the spurious domain"


def _victim_rules(s: Study) -> Iterator[Rule]:
    victim, band, own = s.victim, s.band, senders(s)
    wanted, receiver = (
        bands.occupied(band, s.users.scheduled),
        bands.span_of(victim.frequency_mhz, victim.bandwidth_mhz, band),
    )
    if s.role != "interferer":
        return
    unwanted = " ".join(
        f"{_under(each, _UNWANTED)} {_under(f'{each}.antenna', _OUTSIDE)}" for each in own
    )
    unwanted += " band.out_of_band_mhz band.lowest_mhz band.highest_mhz"
    yield (
        victim.fdr_db is not None,
        f"{unwanted} victim.acs_db victim.frequency_mhz",
        "victim.fdr_db is given",
    )
    yield not wanted.outside_mhz(receiver), "victim.acs_db", "the victim's band covers IMT's"
    yield not receiver.outside_mhz(wanted), unwanted, "the victim's band lies within IMT's"
    for owner, each in own.items():
        yield from _emission_rules(s, owner, each, receiver)
    masks = {each.mask for each in own.values()}
    yield (
        not masks & {*STATION_MASKS},
        "band.lowest_mhz band.highest_mhz",
        "no mask ends with the operating band",
    )
    yield None not in masks, "band.out_of_band_mhz", "a mask takes the ACLR's place"
    usual = bands.out_of_band(band.model_copy(update={"out_of_band_mhz": None}))
    same = receiver.overlap_mhz(usual) == receiver.overlap_mhz(bands.out_of_band(band))
    yield same, "band.out_of_band_mhz", "it moves no part of the victim's band to another domain"


def _site_rules(s: Study, sites: pd.DataFrame) -> Iterator[Rule]:
    for tier, owner in enumerate(TIERS if lists_sites(s) and len(sites) else ()):
        rows = sites[site_tiers(s, sites) == tier]
        if tier == 0 and s.has_grid:
            continue
        yield not len(rows), owner, f"no row of sites is of the tier {owner}"
        for column, names in (
            ("height_m", "height_m"),
            ("power_dbm", _POWER),
            ("tilt_deg", "antenna.tilt_deg"),
        ):
            yield (
                bool(rows[column].notna().all()),
                _under(owner, names),
                f"every row of sites has its own {column}",
            )


def unused_settings(s: Study, stated: Collection[str], sites: pd.DataFrame) -> dict[str, list[str]]:
    """By reason, the settings that the user gave, that differ from their defaults, and that have
    no effect. Workbooks and stored studies write every default out."""
    sources = (
        _layout_rules,
        _user_rules,
        _role_rules,
        _propagation_rules,
        idle_settings,
        _victim_rules,
    )
    every = [rule for each in sources for rule in each(s)] + list(_site_rules(s, sites))
    rules = [(names.split(), why) for idle, names, why in every if idle]
    # A preset's power for each element hides even a total that equals the default.
    totals = [
        f"{o}.power_dbm"
        for o in (*TIERS, "ue")
        if f"{o}.element_power_dbm" not in stated and getattr(s, o).element_power_dbm is not None
    ]
    # Older studies write out the usual spurious level, which was then the default.
    usual = {
        f"{o}.spurious_dbm_per_mhz"
        for o in (*TIERS, "ue")
        if getattr(s, o).spurious_dbm_per_mhz == USUAL_SPURIOUS_DBM_PER_MHZ
    }
    stated = set(stated) - usual
    found: dict[str, list[str]] = {}
    for name in dict.fromkeys([*changed_settings(s), *totals]):
        for prefixes, why in rules if name in stated else ():
            if any(f"{name}.".startswith(f"{prefix}.") for prefix in prefixes):
                found.setdefault(why, []).append(name)
                break
    return found


def unused_inputs(s: Study, tables: Frames) -> Iterator[tuple[str, str]]:
    """(what, why) for the rows that have no effect."""
    sites = tables["sites"]
    if len(sites) and not lists_sites(s):
        yield "the table sites", f"topology is {s.topology}"
    for tier, bs in enumerate(s.tiers if lists_sites(s) else ()):
        if (
            bs.antenna.pattern == "omni"
            and sites["tilt_deg"][site_tiers(s, sites) == tier].notna().any()
        ):
            yield "tilt_deg of sites", f"{TIERS[tier]}.antenna.pattern is omni"
    for path in sorted(set(tables["path_losses"]["path"]) - tabulated_paths(s)):
        yield f"the {path} rows of path_losses", "no such path has the model `table`"
    if len(tables["throughputs"]) and not tabulated_links(s):
        yield "the table throughputs", f"{s.link}.mapping is shannon"
    named = {each.mask for each in senders(s).values()}
    if len(tables["masks"]) and not named & set(tables["masks"]["mask"]):
        yield "the table masks", "no transmitter towards the victim names one of its masks"


def tabulated_links(s: Study) -> list[str]:
    """The direction, if its throughput comes from `throughputs`."""
    return [s.link] if getattr(s, s.link).mapping != "shannon" else []


def tabulated_paths(s: Study) -> set[str]:
    """The paths whose loss comes from `path_losses`."""
    network = any(tier.path_loss == "table" for tier in s.tiers)
    external = s.role != "alone" and s.external_path.path_loss == "table"
    return {path for path, used in (("network", network), ("external", external)) if used}
