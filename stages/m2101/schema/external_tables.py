"""The other system's input tables, and what each batch of snapshots records of it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, get_args

import pandas as pd

from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW
from specneed.pipeline.schema.tables import Column, Fault, Table, label
from specneed.stages.m2101.schema.external_settings import Station

MAIN = "main"  # the study's own deployment, beside those of `mix`
VICTIM = "victim"


def number(name: str, unit: str, title: str, doc: str, *ends: float, **options: Any) -> Column:
    least, most = ends or (None, None)
    return Column(name, unit=unit, title=title, doc=doc, minimum=least, maximum=most, **options)


def figure(name: str, unit: str, title: str, doc: str) -> Column:
    return number(name, unit, title, doc, nullable=True)


def whole(name: str, title: str, doc: str, **options: Any) -> Column:
    return Column(name, "integer", title=title, doc=doc, **options)


def _optional(name: str, unit: str, title: str, doc: str, least: float, most: float) -> Column:
    return number(name, unit, title, doc, least, most, optional=True, nullable=True)


def _as_column(name: str) -> Column:
    """One of the victim's settings, as an optional column."""
    field = Station.model_fields[name]
    doc, _, unit = str(field.description).removesuffix(")").partition(" (")
    if field.metadata:
        return _optional(
            name, unit, str(field.title), doc, field.metadata[0].ge, field.metadata[1].le
        )
    text = Column(name, "text", title=str(field.title), doc=doc, optional=True)
    if field.default:
        return replace(text, default=field.default)
    return replace(text, nullable=True, choices=get_args(get_args(field.annotation)[0]))


def _own_names(rows: pd.DataFrame) -> Iterator[Fault]:
    yield Fault(rows["pattern"].isin(["omni", "fixed"]), "pattern", "is built in; rename it")


def _one_place(rows: pd.DataFrame) -> Iterator[Fault]:
    x, y, lat, lon = (rows[column.name].notna() for column in _PLACE)
    cause = "give x_m and y_m, or else latitude_deg and longitude_deg"
    yield Fault((x != y) | (lat != lon) | (x == lat), "x_m", cause)


def _one_limit(rows: pd.DataFrame) -> Iterator[Fault]:
    limits = ["i_over_n_db", "power_dbm", "outage_sinr_db", "throughput_loss_pct"]
    given = rows.notna()
    yield Fault(
        given[limits].sum(axis=1) != 1, limits[0], f"give exactly one of {', '.join(limits)}"
    )
    cause = "goes with power_dbm, and with nothing else"
    yield Fault(given["reference_mhz"] != given["power_dbm"], "reference_mhz", cause)
    cause = "goes with every limit but throughput_loss_pct, which is a mean"
    yield Fault(given["allowed_pct"] == given["throughput_loss_pct"], "allowed_pct", cause)


_PLACE = tuple(map(_as_column, ("x_m", "y_m", "latitude_deg", "longitude_deg")))
_PATTERN = label("pattern", "Its name", title="Pattern")
_RELATIVE = number("relative_db", "dB", "Relative gain", "Gain less the peak gain", -300, 0)
DEPLOYMENT = label("deployment", f"`{MAIN}`, or a name under `mix`", title="Deployment")

INTERFERERS = Table(
    "interferers",
    "External transmitters, for IMT as the victim",
    (
        label("interferer", "Its name", title="Interferer"),
        number("power_dbm", "dBm", "Interferer's power", "Conducted, over its band", -200, 150),
        replace(_as_column("gain_dbi"), optional=False, nullable=False),
        _optional("aclr_db", "dB", "ACLR", "Leakage ratio, within one width of its band", 0, 300),
        _optional("spurious_dbm_per_mhz", "dBm/MHz", "Spurious emission", "Farther out", -300, 100),
        *(_as_column(name) for name in Station.model_fields if name != "gain_dbi"),
    ),
    optional=True,
)
PATTERNS = Table(
    "patterns",
    "Antenna patterns of the other system, the same all round their axis",
    (
        _PATTERN,
        number("off_axis_deg", "deg", "Off-axis angle", "Angle from the axis", 0, 180, key=True),
        _RELATIVE,
    ),
    optional=True,
    rules=(_own_names,),
)
PATTERNS_2D = Table(
    "patterns_2d",
    "Antenna patterns of the other system that are not round, each on a full grid",
    (
        _PATTERN,
        number("azimuth_deg", "deg", "Azimuth", "To the right of the axis", -180, 180, key=True),
        number("elevation_deg", "deg", "Elevation", "Above the axis", -90, 90, key=True),
        _RELATIVE,
    ),
    optional=True,
    rules=(_own_names,),
)
PROFILES = Table(
    "profiles",
    "Terrain for P.452, from a station of the other system towards the network and through it",
    (
        label("station", f"`{VICTIM}`, or an interferer", optional=True, default=VICTIM),
        number("d_km", "km", "Distance", "From that station", 0, 10_000, key=True),
        number("h_m", "m", "Ground's height", "Bare ground above the sea", -500, 9000),
        number("clutter_m", "m", "Clutter's height", "Above that ground", 0, 1000),
        whole("zone", "Zone", "1 coastal land, 2 inland, 3 sea", minimum=1, maximum=3),
    ),
    optional=True,
)
SEGMENTS = Table(
    "segments",
    "Section 7: the places where the simulated network is repeated",
    (
        label("segment", "Its name", title="Segment"),
        *_PLACE,
        whole(
            "copies",
            "Networks",
            "Networks there",
            minimum=1,
            maximum=10**7,
            optional=True,
            default=1,
        ),
    ),
    optional=True,
    rules=(_one_place,),
)
TILES = Table(
    "tiles",
    "Section 7: the pieces of a country or a footprint, whose networks follow from `rollout`",
    (
        label("tile", "Its name", title="Tile"),
        *_PLACE,
        number("area_km2", "km²", "Tile's area", "Its land", 0, 2.5e8),
        _optional("built_up_pct", "%", "Tile's built-up share", "Its own R_b", 0, 100),
        _optional(
            "population", "", "Population", "If given, shares out all tiles' stations", 0, 1e10
        ),
    ),
    optional=True,
    rules=(_one_place,),
)
ROLLOUT = Table(
    "rollout",
    "How many stations an area holds: its land times R_b, R_a and D_s",
    (
        replace(DEPLOYMENT, optional=True, default=MAIN),
        number("built_up_pct", "%", "Built-up share", "Of the land", 0, 100, symbol="R_b"),
        number("covered_pct", "%", "Covered share", "Of the built-up area", 0, 100, symbol="R_a"),
        number(
            "stations_per_km2",
            "1/km²",
            "Station density",
            "Sectors, where it is covered",
            0,
            1e5,
            symbol="D_s",
        ),
    ),
    optional=True,
)
CRITERIA = Table(
    "criteria",
    "Protection criteria that must all be met, in place of the one under `criterion`",
    (
        label("criterion", "Its name", title="Criterion"),
        _optional("i_over_n_db", "dB", "I/N criterion", "Highest I/N", -100, 100),
        _optional("power_dbm", "dBm", "Power criterion", "Highest interference", -300, 50),
        _optional("reference_mhz", "MHz", "Reference bandwidth", "Of that power", 1e-6, 50_000),
        _optional("outage_sinr_db", "dB", "Outage threshold", "IMT as victim: least SINR", -50, 50),
        _optional(
            "throughput_loss_pct",
            "%",
            "Allowed throughput loss",
            "IMT as victim: of the mean",
            0.001,
            99,
        ),
        _optional(
            "allowed_pct", "%", "Allowed share", "Of the samples that may break it", 1e-6, 99
        ),
    ),
    optional=True,
    rules=(_one_limit,),
)
EXTERNAL_INPUTS = (INTERFERERS, PATTERNS, PATTERNS_2D, PROFILES, SEGMENTS, TILES, ROLLOUT)
# What the network's steps take on behalf of the other system, and hand on as `external`.
FOR_CHECKS = {**{table.name: ALL for table in EXTERNAL_INPUTS}, "interferers": ALL_WITH_ROW}
# Another number of networks needs no new simulation.
_PLACES = dict.fromkeys(("segments", "tiles"), tuple(column.name for column in _PLACE))
FOR_SKETCH = {"interferers": ALL, "patterns": ALL, "patterns_2d": ALL, **_PLACES}
FOR_SNAPSHOTS = {**FOR_SKETCH, "profiles": ALL}

SNAPSHOT = whole("snapshot", "Snapshot", "Snapshot, from 0", key=True)
STATION = whole("station", "Station", "The serving station", key=True)
SEGMENT = label("segment", "Segment or tile; `network` if the study has none", title="Place")
_THROUGHPUTS = (
    whole("links", "Links", "Served UEs"),
    number("alone_bps_per_hz", "bit/s/Hz", "Efficiency alone", "Sum of those links' efficiencies"),
    number("lost_bps_per_hz", "bit/s/Hz", "Efficiency lost", "Sum of what the interferers take"),
)
SEGMENT_SAMPLES = Table(
    "segment_samples",
    "What the victim receives from one network at each segment's or tile's place",
    (
        SNAPSHOT,
        SEGMENT,
        figure("interference_dbm", "dBm", "Interference", "Eq. 7 or 15; empty if none"),
        whole("stations", "Stations", "Of that network, with the idle ones"),
    ),
)
MIX_SAMPLES = Table(
    "mix_samples", "The same for the deployments of `mix`", (DEPLOYMENT, *SEGMENT_SAMPLES.columns)
)
REFERENCE = number("reference_mhz", "MHz", "Reference bandwidth", "Of a power", key=True)
REFERENCES = Table(
    "references", "IMT as interferer: the criteria's reference bandwidths", (REFERENCE,), kept=False
)
WINDOW_SAMPLES = Table(
    "window_samples",
    "What one network puts into a reference bandwidth, at each position where that may be most",
    (
        DEPLOYMENT,
        REFERENCE,
        number("centre_mhz", "MHz", "Centre of the window", "In the victim's band", key=True),
        *SEGMENT_SAMPLES.columns,
    ),
    kept=False,
)
THROUGHPUT_SAMPLES = Table(
    "throughput_samples", "Each snapshot's throughput", (SNAPSHOT, *_THROUGHPUTS), kept=False
)
STATION_TOTALS = Table(
    "station_totals",
    "IMT as victim: each station's throughput in a batch",
    (STATION, *_THROUGHPUTS),
    kept=False,
    unique=False,
)
EXTERNAL_HISTOGRAMS = Table(
    "external_histograms",
    "Gains towards the victim, or each station's interference, rounded up to 0.01",
    (
        label("quantity", "What is distributed"),
        replace(STATION, doc="The serving station; -1 is all"),
        replace(figure("value", "", "Value", "Empty is no power at all"), key=True),
        whole("count", "Links", "Links"),
    ),
    kept=False,
    unique=False,
)
EXTERNAL_SAMPLES = (
    SEGMENT_SAMPLES,
    MIX_SAMPLES,
    WINDOW_SAMPLES,
    THROUGHPUT_SAMPLES,
    STATION_TOTALS,
    EXTERNAL_HISTOGRAMS,
)
