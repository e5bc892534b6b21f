"""The tables of M.2101."""

from dataclasses import replace
from typing import Any, NamedTuple

from specneed.pipeline.schema.tables import Column, Table, label
from specneed.stages.m2101.schema.external_settings import FARTHEST_M
from specneed.stages.m2101.schema.external_tables import EXTERNAL_INPUTS, EXTERNAL_SAMPLES

_NETWORK_M = 200_000.0  # within a network the Earth is flat


def _number(name: str, unit: str, doc: str, least: float, most: float, **options: Any) -> Column:
    return Column(name, unit=unit, doc=doc, minimum=least, maximum=most, **options)


def _optional(name: str, unit: str, doc: str, least: float, most: float) -> Column:
    return _number(name, unit, doc, least, most, optional=True, nullable=True)


def _place(farthest_m: float) -> tuple[Column, Column]:
    return (
        _number("x_m", "m", "East of the centre, along the ground", -farthest_m, farthest_m),
        _number("y_m", "m", "North of the centre, along the ground", -farthest_m, farthest_m),
    )


def _whole(name: str, doc: str, **options: Any) -> Column:
    return Column(name, "integer", doc=doc, **options)


def _figure(name: str, unit: str, doc: str) -> Column:
    return Column(name, unit=unit, doc=doc, nullable=True)


SITES = Table(
    "sites",
    "The user's own base stations, one row for each sector",
    (
        _whole("station", "Its number", key=True, minimum=0, maximum=10**12),
        *_place(_NETWORK_M),
        _number("bearing_deg", "deg", "Where it faces, clockwise from north", -360, 360),
        _number("radius_m", "m", "Its UEs are dropped within this distance", 0.1, 100_000),
        _optional("height_m", "m", "Antenna height; empty is bs.height_m", 0.1, 1000),
        _optional("tilt_deg", "deg", "Mechanical down-tilt; empty is bs.antenna.tilt_deg", -90, 90),
        _optional("power_dbm", "dBm", "Conducted power; empty is bs.power_dbm", -50, 90),
    ),
    optional=True,
)
PATH_LOSSES = Table(
    "path_losses",
    "Loss by distance from another tool, for the model `table`",
    (
        label("path", "Within the network, or to the other system", ("network", "external")),
        _number("distance_m", "m", "Distance along the ground", 0.1, 2 * FARTHEST_M, key=True),
        _number("loss_db", "dB", "Median basic transmission loss", 0, 500),
        _number("sigma_db", "dB", "Log-normal shadowing", 0, 50, optional=True, default=0.0),
    ),
    optional=True,
)
INPUTS = (SITES, PATH_LOSSES, *EXTERNAL_INPUTS)


class Quantity(NamedTuple):
    """A figure of each link. In distributions, a directed one's name starts with dl_ or ul_."""

    name: str
    column: Column
    directed: bool = True


def _quantity(name: str, suffix: str, unit: str, doc: str, directed: bool = True) -> Quantity:
    return Quantity(name, _figure(f"{name}_{suffix}", unit, doc), directed)


LINK_QUANTITIES = (
    _quantity("path_loss", "db", "dB", "With shadowing, walls and floors", False),
    _quantity("coupling_loss", "db", "dB", "With gains, ohmic and body loss, and MCL", False),
    _quantity("bs_antenna_gain", "dbi", "dBi", "Towards the UE, without ohmic loss", False),
    _quantity("ue_antenna_gain", "dbi", "dBi", "Towards the station", False),
    _quantity("tx_power", "dbm", "dBm", "Conducted power of this link, eq. 5 or 23"),
    _quantity("rx_power", "dbm", "dBm", "C, eq. 8 or 16"),
    _quantity("intra_interference", "dbm", "dBm", "I_intra, eq. 10 or 18; empty if none"),
    _quantity("snr", "db", "dB", "C/N"),
    _quantity("sinr", "db", "dB", "Without external interference, eq. 9 or 17"),
    _quantity("efficiency", "bps_per_hz", "bit/s/Hz", "Without external interference"),
    _quantity("external_interference", "dbm", "dBm", "IMT as victim: eq. 13 or 21"),
    _quantity("i_over_n", "db", "dB", "IMT as victim: external interference over noise"),
    _quantity("interfered_sinr", "db", "dB", "IMT as victim: eq. 12 or 20"),
    _quantity("throughput_loss", "pct", "%", "IMT as victim: 0 if it had no throughput"),
)
LINK_PREFIXES = {"downlink": "dl_", "uplink": "ul_"}


def quantity_name(quantity: Quantity, link: str) -> str:
    return LINK_PREFIXES[link] + quantity.name if quantity.directed else quantity.name


_BATCH = _whole("batch", "Batch of snapshots", key=True)
_SNAPSHOT = _whole("snapshot", "Snapshot, from 0", key=True)
_QUANTITY = label("quantity", "What is distributed")
_VALUE = _figure("value", "", "In the row's unit; empty is no power at all")
_LINK = label("link", "Direction", LINK_PREFIXES)
_EFFICIENCY = _figure("efficiency_bps_per_hz", "bit/s/Hz", "Mean of a loaded cell")
_THROUGHPUT_LOSS = _figure("throughput_loss_pct", "%", "Mean throughput lost to the interferers")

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
        _figure("victim_interference_dbm", "dBm", "Its part of eq. 7 or 15; empty with segments"),
    ),
)
SNAPSHOT_SAMPLES = Table(
    "snapshot_samples",
    "The state of the network in each snapshot",
    (
        _SNAPSHOT,
        Column("load_pct", unit="%", doc="x of section 6"),
        _whole("active_stations", "Stations that transmit or receive"),
        _whole("links", "Served UEs"),
        _figure("worst_i_over_n_db", "dB", "IMT as victim: the highest I/N of any link"),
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
        label("tier", "Type of station", ("all", "bs", "small_bs")),
        _LINK,
        _EFFICIENCY,
        _figure("interfered_bps_per_hz", "bit/s/Hz", "With the interferers; the same if none"),
        _THROUGHPUT_LOSS,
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
        _figure("bearing_deg", "deg", "Where a station faces, clockwise from north"),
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
        _figure("element_dbi", "dBi", "An array outside its channel"),
    ),
)
