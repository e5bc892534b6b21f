"""What makes a network impossible to simulate."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem, suggest
from specneed.pipeline.schema.method import Frames
from specneed.pipeline.schema.tables import ROW
from specneed.stages.common.joins import floats
from specneed.stages.m2101.checks.idle import tabulated_links, tabulated_paths
from specneed.stages.m2101.equipment import masks
from specneed.stages.m2101.layout.cells import fixed_cells, lists_sites, mean_stations, site_tiers
from specneed.stages.m2101.layout.geography import centre_of, mapped
from specneed.stages.m2101.network import bands
from specneed.stages.m2101.network.tiers import deployed_tiers
from specneed.stages.m2101.schema.settings import Study
from specneed.stages.m2101.schema.tables import NETWORK_M, TIERS


def _at(rows: pd.DataFrame, table: str, column: str, cause: str) -> Iterator[Problem]:
    return (Problem(cause, table=table, row=int(row), column=column) for row in rows[ROW])


def _layout_faults(s: Study) -> Iterator[str]:
    users, small, placement = s.users, s.small_cells, s.small_placement
    if users.attachment == "own_cell" and users.drop == "area":
        yield "users.attachment=own_cell needs users.drop=cell or wedge"
    if users.drop == "wedge" and s.topology in ("manhattan", "indoor"):
        yield f"users.drop=wedge would put UEs outside the {s.topology} layout; use area or cell"
    if (
        s.has_grid
        and "bs" in deployed_tiers(s)
        and s.bs.min_distance_m > s.macro.site_distance_m / 3
    ):
        yield "bs.min_distance_m must be at most a third of macro.site_distance_m"
    if (
        placement not in (None, "sites", "buildings")
        and s.small_bs.min_distance_m >= small.cell_radius_m
    ):
        yield "small_bs.min_distance_m must be below small_cells.cell_radius_m"
    if placement == "uniform" and (small.clusters_per_cell % 1 or small.cells_per_cluster % 1):
        yield "the uniform placement needs whole clusters_per_cell and cells_per_cluster"
    if placement == "hot_spots" and users.wedge_deg > 180:
        yield "a hot spot is one panel, so users.wedge_deg must be at most 180"
    if s.has_buildings:
        house, (owner, bs) = s.indoor, list(deployed_tiers(s).items())[-1]
        if max(bs.height_m, s.ue.height_m) > house.floor_height_m:
            yield f"indoors, {owner}.height_m and ue.height_m must be at most indoor.floor_height_m"
        if 2 * bs.min_distance_m >= np.hypot(
            house.length_m / house.columns, house.width_m / house.rows
        ):
            yield f"{owner}.min_distance_m leaves no room for UEs in an indoor station's rectangle"


def _radio_faults(s: Study, own_masks: pd.DataFrame) -> Iterator[str]:
    for name, scheduled in zip(("users", "small_bs"), dict.fromkeys(s.scheduled), strict=False):
        if bands.blocks_per_ue(s.band, scheduled) < 1:
            yield f"the channel has fewer resource blocks than {name}.scheduled, {scheduled}"
    if s.uplink.min_power_dbm > s.ue.total_power_dbm:
        yield "uplink.min_power_dbm must be at most ue.power_dbm"
    if s.duplex == "unsynchronised_tdd" and s.tdd_downlink_pct == (s.link == "uplink") * 100:
        yield f"tdd_downlink_pct={s.tdd_downlink_pct:g} leaves no site in the {s.link}"
    known = [*masks.SHIPPED, *sorted(set(own_masks["mask"]))]
    for owner in (*TIERS, "ue"):
        mask = getattr(s, owner).mask
        if mask is not None and mask not in known:
            yield f"{owner}.mask: unknown mask; {suggest(mask, known)}"
        if mask == "lte_ue" and s.band.bandwidth_mhz not in masks.LTE_FIRST_DBM_PER_MHZ:
            yield f"{owner}.mask: lte_ue is stated for channels of 5, 10, 15 and 20 MHz"


def _site_faults(s: Study, sites: pd.DataFrame) -> Iterator[Problem]:
    if not len(sites):
        why = "topology" if s.topology == "sites" else "small_cells.placement"
        yield Problem(f"{why} is sites, but the table `sites` is missing or empty")
        return
    if s.has_grid:
        cause = "the grid has the macro stations; to list them too, set topology=sites"
        yield from _at(sites[sites["tier"] == "bs"], "sites", "tier", cause)
    if not s.small_placement and (sites["tier"] == "small_bs").any():
        yield Problem("`sites` has rows of the tier small_bs; set small_cells.placement=sites")
        return
    located = sites["latitude_deg"].notna()
    if located.any() and s.centre.latitude_deg is None and (s.has_grid or not located.all()):
        yield Problem(
            "`sites` has latitudes beside places in x and y; give centre.latitude_deg and "
            "centre.longitude_deg, where x and y are 0"
        )
    elif centre := centre_of(s, sites):
        far = mapped(s, sites)[["x_m", "y_m"]].abs().max(axis=1) > NETWORK_M
        cause = (
            f"is over {NETWORK_M / 1000:g} km from the centre at {centre[0]:.2f}°, "
            f"{centre[1]:.2f}°; check for swapped columns and lost signs"
        )
        yield from _at(sites[far], "sites", "latitude_deg", cause)
    for tier, bs in enumerate(s.tiers):
        tight = (site_tiers(s, sites) == tier) & (floats(sites, "radius_m") <= bs.min_distance_m)
        if tight.any():
            yield Problem(f"every radius_m in `sites` must be above {TIERS[tier]}.min_distance_m")


def _held_faults(s: Study, sites: pd.DataFrame) -> Iterator[str]:
    if s.load.hold_stations:
        fixed = lists_sites(s) or "bs" in deployed_tiers(s)
        numbers = set(fixed_cells(s, sites).number.tolist()) if fixed else set()
        if unknown := sorted(set(s.load.hold_stations) - numbers):
            yield (
                f"load.hold_stations: no fixed station has the number {unknown[0]}; see the table "
                "`layout`, or use load.hold_nearest"
            )


def _table_faults(s: Study, tables: Frames) -> Iterator[Problem]:
    for path in sorted(tabulated_paths(s)):
        if (tables["path_losses"]["path"] == path).sum() < 2:
            yield Problem(f"the model `table` needs two or more {path} rows in `path_losses`")
    for link in tabulated_links(s):
        if link not in set(tables["throughputs"]["link"]):
            yield Problem(f"{link}.mapping needs {link} rows in the table `throughputs`")
    for _, rows in tables["throughputs"].sort_values("sinr_db").groupby("link", observed=True):
        falls = rows["efficiency_bps_per_hz"].diff() < 0
        yield from _at(
            rows[falls], "throughputs", "efficiency_bps_per_hz", "is less than at a lower SINR"
        )
    for name, rows in tables["masks"].sort_values("from_mhz").groupby("mask", observed=True):
        if name in masks.SHIPPED:
            yield from _at(rows[:1], "masks", "mask", "is a shipped mask; rename it")
        apart = rows["from_mhz"] != rows["to_mhz"].shift(fill_value=0)
        cause = "a mask starts at 0, and each step where the one before it ends"
        yield from _at(rows[apart], "masks", "from_mhz", cause)


def _size_faults(s: Study, sites: pd.DataFrame, others: int) -> Iterator[str]:
    stations, users, scheduled = mean_stations(s, sites), s.users, max(s.scheduled)
    active = stations * max(s.load.up_to_pct or s.load.pct, s.small_bs.load_pct or 0) / 100
    links = active * scheduled
    dropped = stations * scheduled * users.drop_factor * (users.attachment != "own_cell")
    paths = (7 if s.has_grid else 1) * (stations * dropped + active * links) + links * others
    for size, limit, what, remedy in (
        (stations, 1e4, "stations", "simulate a part, and repeat it with `segments`"),
        (max(dropped, links), 1e6, "UEs in a snapshot", "lower users.drop_factor or scheduled"),
        (paths * s.snapshots, 1e14, "paths in all", "use fewer snapshots or stations"),
        (links * s.snapshots * s.keep_links, 1e8, "link samples", "set keep_links=false"),
    ):
        if size > limit:
            yield f"about {size:,.0f} {what} are over the limit of {limit:,.0f}; {remedy}"


def network_faults(s: Study, tables: Frames, others: int) -> list[Problem]:
    """`others` counts the paths that each link has to the other system."""
    sites = tables["sites"]
    of_sites = list(_site_faults(s, sites)) if lists_sites(s) else []
    found = [
        *_layout_faults(s),
        *_radio_faults(s, tables["masks"]),
        *_size_faults(s, sites, others),
    ]
    found += [] if of_sites else _held_faults(s, sites)
    return [*of_sites, *map(Problem, found), *_table_faults(s, tables)]
