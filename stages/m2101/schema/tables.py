"""The tables of M.2101."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from specneed.pipeline.schema.tables import Column, Fault, Table, label
from specneed.stages.m2101.schema.external_settings import FARTHEST_M
from specneed.stages.m2101.schema.external_tables import EXTERNAL_INPUTS, EXTERNAL_SAMPLES

NETWORK_M = 200_000.0  # within a network the Earth is flat
TIERS = ("bs", "small_bs")
LINK_PREFIXES = {"downlink": "dl_", "uplink": "ul_"}
_EQUIPMENT_TITLES = {"bs": "Base station", "small_bs": "Small base station", "ue": "UE"}


def _number(
    name: str, unit: str, title: str, doc: str, least: float, most: float, **options: Any
) -> Column:
    return Column(name, unit=unit, title=title, doc=doc, minimum=least, maximum=most, **options)


def _optional(name: str, unit: str, title: str, doc: str, least: float, most: float) -> Column:
    return _number(name, unit, title, doc, least, most, optional=True, nullable=True)


def _whole(name: str, doc: str, **options: Any) -> Column:
    return Column(name, "integer", doc=doc, **options)


def _figure(name: str, unit: str, title: str, doc: str) -> Column:
    return Column(name, unit=unit, title=title, doc=doc, nullable=True)


def _one_place(rows: pd.DataFrame) -> Iterator[Fault]:
    on_map, on_globe = (
        rows[pair].notna().sum(axis=1)
        for pair in (["x_m", "y_m"], ["latitude_deg", "longitude_deg"])
    )
    cause = "give either x_m and y_m, or latitude_deg and longitude_deg"
    yield Fault((on_map + on_globe != 2) | (on_map == 1), "x_m", cause)


def _runs_outwards(rows: pd.DataFrame) -> Iterator[Fault]:
    yield Fault(rows["to_mhz"] <= rows["from_mhz"], "to_mhz", "must be above from_mhz")


_LINK = label("link", "Direction", LINK_PREFIXES)
SITES = Table(
    "sites",
    "The user's own base stations, one row for each sector",
    (
        _whole("station", "Its number", key=True, minimum=0, maximum=10**12),
        _optional(
            "x_m", "m", "East", "East of the centre, along the ground", -NETWORK_M, NETWORK_M
        ),
        _optional(
            "y_m", "m", "North", "North of the centre, along the ground", -NETWORK_M, NETWORK_M
        ),
        _number("bearing_deg", "deg", "Bearing", "Where it faces, clockwise from north", -360, 360),
        _number(
            "radius_m", "m", "Cell radius", "Its UEs are dropped within this distance", 0.1, 100_000
        ),
        _optional("height_m", "m", "Height", "Antenna height; empty is its tier's", 0.1, 1000),
        _optional("tilt_deg", "deg", "Down-tilt", "Mechanical; empty is its tier's", -90, 90),
        _optional("power_dbm", "dBm", "Total power", "Conducted; empty is its tier's", -50, 90),
        _optional("latitude_deg", "deg", "Latitude", "In place of x_m and y_m", -89, 89),
        _optional("longitude_deg", "deg", "Longitude", "East of Greenwich", -180, 360),
        Column(
            "tier",
            "text",
            doc="Its settings; empty is small_bs under a macro grid, else bs",
            choices=TIERS,
            optional=True,
            nullable=True,
        ),
    ),
    optional=True,
    rules=(_one_place,),
)
PATH_LOSSES = Table(
    "path_losses",
    "Loss by distance from another tool, for the model `table`",
    (
        label("path", "Within the network, or to the other system", ("network", "external")),
        _number(
            "distance_m",
            "m",
            "Distance",
            "Distance along the ground",
            0.1,
            2 * FARTHEST_M,
            key=True,
        ),
        _number("loss_db", "dB", "Path loss", "Median basic transmission loss", 0, 500),
        _number(
            "sigma_db", "dB", "Shadowing", "Log-normal shadowing", 0, 50, optional=True, default=0.0
        ),
    ),
    optional=True,
)
MASKS = Table(
    "masks",
    "The user's emission masks, as radiated by a whole station or UE",
    (
        label("mask", "Its name"),
        _number("from_mhz", "MHz", "Step's start", "From the channel's edge", 0, 100_000, key=True),
        _number("to_mhz", "MHz", "Step's end", "Where the next step starts", 0, 100_000),
        _number("level_dbm_per_mhz", "dBm/MHz", "Mask level", "At the step's start", -200, 100),
        _optional(
            "end_dbm_per_mhz",
            "dBm/MHz",
            "Mask level at the end",
            "Empty if the step is flat",
            -200,
            100,
        ),
    ),
    optional=True,
    rules=(_runs_outwards,),
)
THROUGHPUTS = Table(
    "throughputs",
    "The user's mapping from SINR to throughput",
    (
        _LINK,
        _number(
            "sinr_db", "dB", "SINR", "Below the lowest there is no throughput", -100, 100, key=True
        ),
        _number("efficiency_bps_per_hz", "bit/s/Hz", "Link efficiency", "At that SINR", 0, 200),
    ),
    optional=True,
)
NETWORK_INPUTS = (SITES, PATH_LOSSES, MASKS, THROUGHPUTS)
INPUTS = (*NETWORK_INPUTS, *EXTERNAL_INPUTS)


class Quantity(NamedTuple):
    """A figure of each link. In distributions, a directed one's name starts with dl_ or ul_."""

    name: str
    column: Column
    directed: bool = True


def _quantity(name: str, unit: str, title: str, doc: str, directed: bool = True) -> Quantity:
    suffix = {"%": "pct", "bit/s/Hz": "bps_per_hz"}.get(unit, unit.lower())
    return Quantity(name, _figure(f"{name}_{suffix}", unit, title, doc), directed)


LINK_QUANTITIES = (
    _quantity("path_loss", "dB", "Path loss", "With shadowing, walls and floors", False),
    _quantity(
        "coupling_loss", "dB", "Coupling loss", "With gains, ohmic and body loss, and MCL", False
    ),
    _quantity(
        "bs_antenna_gain", "dBi", "Station's gain", "Towards the UE, without ohmic loss", False
    ),
    _quantity("ue_antenna_gain", "dBi", "UE's gain", "Towards the station", False),
    _quantity("tx_power", "dBm", "Transmitted power", "Conducted power of this link, eq. 5 or 23"),
    _quantity("rx_power", "dBm", "Received power", "C, eq. 8 or 16"),
    _quantity(
        "intra_interference", "dBm", "Own interference", "I_intra, eq. 10 or 18; empty if none"
    ),
    _quantity("snr", "dB", "SNR", "C/N"),
    _quantity("sinr", "dB", "SINR", "Without external interference, eq. 9 or 17"),
    _quantity("efficiency", "bit/s/Hz", "Spectral efficiency", "Without external interference"),
    _quantity(
        "external_interference", "dBm", "External interference", "IMT as victim: eq. 13 or 21"
    ),
    _quantity("i_over_n", "dB", "I/N", "IMT as victim: external interference over noise"),
    _quantity("interfered_sinr", "dB", "SINR with the interferers", "IMT as victim: eq. 12 or 20"),
    _quantity(
        "throughput_loss", "%", "Throughput lost", "IMT as victim: 0 if it had no throughput"
    ),
)


def quantity_name(quantity: Quantity, link: str) -> str:
    return LINK_PREFIXES[link] + quantity.name if quantity.directed else quantity.name


_BATCH = _whole("batch", "Batch of snapshots", key=True)
_SNAPSHOT = _whole("snapshot", "Snapshot, from 0", key=True)
_QUANTITY = label("quantity", "What is distributed")
_VALUE = _figure("value", "", "Value", "In the row's unit; empty is no power at all")
_EFFICIENCY = _figure(
    "efficiency_bps_per_hz", "bit/s/Hz", "Spectral efficiency", "Mean of a loaded cell"
)
_THROUGHPUT_LOSS = _figure(
    "throughput_loss_pct", "%", "Throughput lost", "Mean throughput lost to the interferers"
)

BATCHES = Table(
    "batches",
    "The snapshots that are simulated and cached together",
    (_BATCH, _whole("first_snapshot", "Its first snapshot"), _whole("snapshots", "How many")),
    per=("batch",),
)
LINK_SAMPLES = Table(
    "link_samples",
    "Every served UE of every snapshot, if keep_links is true",
    (
        _SNAPSHOT,
        _whole("station", "Serving station", key=True),
        _whole("sub_band", "Which of the K sub-bands, from the lowest", key=True),
        Column("x_m", unit="m", doc="UE, east of the centre"),
        Column("y_m", unit="m", doc="UE, north of the centre"),
        Column("indoors", "flag", doc="Whether the UE is in a building"),
        *(quantity.column for quantity in LINK_QUANTITIES),
        _figure(
            "victim_interference_dbm",
            "dBm",
            "Interference at the victim",
            "Its part of eq. 7 or 15; empty with segments",
        ),
    ),
    final=True,
)
SNAPSHOT_SAMPLES = Table(
    "snapshot_samples",
    "The state of the network in each snapshot",
    (
        _SNAPSHOT,
        Column("load_pct", unit="%", doc="x of section 6"),
        _whole("active_stations", "Stations that transmit or receive"),
        _whole("links", "Served UEs"),
        _whole("out_of_service", "Those without throughput, before any external interference"),
        _whole("too_weak", "Those that would have none even without the network's interference"),
        _figure(
            "worst_i_over_n_db", "dB", "Worst I/N", "IMT as victim: the highest I/N of any link"
        ),
    ),
)
HISTOGRAMS = Table(
    "histograms",
    "The figures of all links, rounded up to 0.01",
    (_QUANTITY, replace(_VALUE, key=True), _whole("count", "Links")),
)
TALLIES = Table(
    "tallies",
    "Each batch's totals, for means and warnings",
    (_BATCH, label("tally", "What"), Column("total", doc="Sum"), _whole("count", "Terms in it")),
)
SIMULATED = (LINK_SAMPLES, SNAPSHOT_SAMPLES, HISTOGRAMS, TALLIES, *EXTERNAL_SAMPLES)
EFFICIENCY = Table(
    "efficiency",
    "Mean spectral efficiency per cell, over the channel with its guard bands",
    (
        label("tier", "Type of station", ("all", *TIERS)),
        _LINK,
        _EFFICIENCY,
        _figure(
            "interfered_bps_per_hz",
            "bit/s/Hz",
            "Efficiency with the interferers",
            "With the interferers; the same if none",
        ),
        _THROUGHPUT_LOSS,
    ),
)
EQUIPMENT = Table(
    "equipment",
    "The powers and gains that the settings amount to; of the strongest, among `sites`",
    (
        label("equipment", "Type", _EQUIPMENT_TITLES, label_titles=_EQUIPMENT_TITLES),
        _figure("total_power_dbm", "dBm", "Total power", "Conducted, of all polarisations"),
        _figure("beam_power_dbm", "dBm", "Power of a beam", "Eq. 5; a UE's largest"),
        _figure("peak_gain_dbi", "dBi", "Peak gain", "Of the element times that of the array"),
        _figure("ohmic_loss_db", "dB", "Ohmic loss", "Beyond any that the gain includes"),
        _figure("eirp_dbm", "dBm", "Peak e.i.r.p.", "Total power and peak gain, less ohmic loss"),
    ),
)
LAYOUT = Table(
    "layout",
    "Snapshot 0: its stations and served UEs, and the other system",
    (
        label("kind", "What", ("bs", "small_bs", "ue", "victim", "interferer", "segment")),
        label("name", "Its number or name"),
        Column("x_m", unit="m", doc="East of the centre"),
        Column("y_m", unit="m", doc="North of the centre"),
        Column("height_m", unit="m", doc="Above the ground"),
        _figure("bearing_deg", "deg", "Bearing", "Where a station faces, clockwise from north"),
        Column("active", "flag", doc="False for an idle or switched-off station"),
        Column("server", "text", doc="The name of a UE's station", nullable=True),
    ),
)
ANTENNA_PATTERNS = Table(
    "antenna_patterns",
    "Cuts through each antenna's pattern, before mechanical tilt and with the beam ahead",
    (
        label("antenna", "bs, small_bs, ue, victim, or `interferer NAME`"),
        label("cut", "Plane", ("azimuth", "elevation", "off_axis")),
        Column("angle_deg", unit="deg", doc="From the normal or the axis", key=True),
        Column("gain_dbi", unit="dBi", doc="In the channel; nulls go very deep"),
        _figure("element_dbi", "dBi", "Gain outside the channel", "An array outside its channel"),
    ),
)
