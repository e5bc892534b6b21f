"""The tables of the other system, and those of the verdict."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW
from specneed.pipeline.schema.tables import Column, Fault, Table, label
from specneed.stages.m2101.schema.external_settings import FARTHEST_M, HIGHEST_M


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


def _own_names(rows: pd.DataFrame) -> Iterator[Fault]:
    yield Fault(rows["pattern"].isin(["omni", "fixed"]), "pattern", "is built in; rename it")


INTERFERERS = Table(
    "interferers",
    "External transmitters, for IMT as the victim",
    (
        label("interferer", "Its name"),
        *_place(FARTHEST_M),
        _number("height_m", "m", "Height or altitude", 0.1, HIGHEST_M),
        _number("power_dbm", "dBm", "Conducted power over its whole band", -200, 150),
        _number("gain_dbi", "dBi", "Peak gain", -100, 100),
        _optional("frequency_mhz", "MHz", "Centre of its band; empty is IMT's", 30, 300_000),
        _optional("bandwidth_mhz", "MHz", "Width of its band; empty is IMT's", 1e-6, 50_000),
        _optional("aclr_db", "dB", "Leakage ratio, within one width of its band", 0, 300),
        _optional("spurious_dbm_per_mhz", "dBm/MHz", "Emission farther out", -300, 100),
        _optional("fdr_db", "dB", "One FDR or ACIR, for IMT's whole channel", 0, 300),
        Column(
            "pattern", "text", doc="omni, fixed or a pattern's name", optional=True, default="omni"
        ),
        _optional("beamwidth_deg", "deg", "Fixed beam: 3 dB width", 0.001, 360),
        _optional("side_lobe_db", "dB", "Fixed beam: floor below the peak", 0, 200),
        _optional("bearing_deg", "deg", "Clockwise from north; empty is at the centre", -360, 360),
        _optional("elevation_deg", "deg", "Above its horizon; empty is at the centre", -90, 90),
    ),
    optional=True,
)
PATTERNS = Table(
    "patterns",
    "Antenna patterns of the other system, the same all round their axis",
    (
        label("pattern", "Its name"),
        _number("off_axis_deg", "deg", "Angle from the axis", 0, 180, key=True),
        _number("relative_db", "dB", "Gain less the peak gain", -300, 0),
    ),
    optional=True,
    rules=(_own_names,),
)
SEGMENTS = Table(
    "segments",
    "Section 7: the places where the simulated network is repeated",
    (
        label("segment", "Its name"),
        *_place(FARTHEST_M),
        _whole("copies", "Networks there", minimum=1, maximum=10**7, optional=True, default=1),
    ),
    optional=True,
)
EXTERNAL_INPUTS = (INTERFERERS, PATTERNS, SEGMENTS)
# What the network's steps take on behalf of the other system, and hand on as `external`.
FOR_CHECKS = {**{table.name: ALL for table in EXTERNAL_INPUTS}, "interferers": ALL_WITH_ROW}
# Other `copies` need no new simulation.
FOR_SKETCH = {"interferers": ALL, "patterns": ALL, "segments": ("x_m", "y_m")}
FOR_SNAPSHOTS = FOR_SKETCH

_SNAPSHOT = _whole("snapshot", "Snapshot, from 0", key=True)
_QUANTITY = label("quantity", "What is distributed")
_VALUE = _figure("value", "", "In the row's unit; empty is no power at all")
_UNIT = Column("unit", "text", doc="Unit of the value")
_LINK = label("link", "Direction", ("downlink", "uplink"))
_EFFICIENCY = _figure("efficiency_bps_per_hz", "bit/s/Hz", "Mean of a loaded cell")
_THROUGHPUT_LOSS = _figure("throughput_loss_pct", "%", "Mean throughput lost to the interferers")

SEGMENT_SAMPLES = Table(
    "segment_samples",
    "What the victim receives from one network at each segment's place",
    (
        _SNAPSHOT,
        label("segment", "Segment; `network` if the study has none"),
        _figure("interference_dbm", "dBm", "Eq. 7 or 15; empty if none"),
    ),
)
EXTERNAL_SAMPLES = (SEGMENT_SAMPLES,)
VICTIM_SAMPLES = Table(
    "victim_samples",
    "Aggregate interference at the victim in each snapshot",
    (
        _SNAPSHOT,
        _figure("interference_dbm", "dBm", "From all segments, in its band; empty if none"),
        _figure("i_over_n_db", "dB", "The same over its noise"),
    ),
)
VICTIM_SUMMARY = Table(
    "victim_summary",
    "The victim's noise and mean interference",
    (
        Column("noise_dbm", unit="dBm", doc="kTB"),
        _figure("mean_interference_dbm", "dBm", "Mean power"),
        _figure("mean_error_dbm", "dBm", "Standard error of that mean, as a power"),
        _whole("networks", "Networks that are summed"),
    ),
)
PERCENTILES = Table(
    "percentiles",
    "Section 8: percentiles of each distribution",
    (_QUANTITY, Column("percentile", unit="%", doc="Share at or below", key=True), _VALUE, _UNIT),
)
CDF = replace(PERCENTILES, name="cdf", doc="Section 8: each distribution, finely enough to plot")
RESULT = Table(
    "result",
    "Whether the protection criterion is met",
    (
        label("role", "IMT's role", ("interferer", "victim", "alone")),
        _LINK,
        _whole("snapshots", "Snapshots"),
        _figure("i_over_n_db", "dB", "I/N that the allowed share exceeds; empty if none"),
        _figure("margin_db", "dB", "The criterion less that I/N"),
        _figure("exceedance_pct", "%", "Share of the samples above the criterion"),
        _figure("exceedance_low_pct", "%", "Lower end of its confidence interval"),
        _figure("exceedance_high_pct", "%", "Upper end of its confidence interval"),
        Column(
            "verdict",
            "text",
            doc="Undecided if the interval holds the allowed share",
            choices=("protected", "undecided", "exceeded"),
            nullable=True,
        ),
        _EFFICIENCY,
        _THROUGHPUT_LOSS,
    ),
)
