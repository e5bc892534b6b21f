"""The tables of an M.1391 study."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from specneed.pipeline.schema.tables import (
    REGION,
    YEAR,
    Column,
    Fault,
    Table,
    label,
    parameter_table,
)
from specneed.stages.common.regions import SCOPE_TOTAL, UNROUNDED_MHZ

KINDS = ("multimedia", "broadcast", "circuit")

SYSTEM = label("system", "Satellite system")
CARRIER = label("carrier", "Carrier type of that system")
CATEGORY = label("category", "Traffic category, such as land, maritime or aeronautical")


def _where_needed(name: str, unit: str, doc: str, **limits: Any) -> Column:
    """A number that only some kinds of carrier or forecast use."""
    return Column(name, unit=unit, doc=doc, optional=True, nullable=True, **limits)


_VOLUME = (
    _where_needed(
        "monthly_mbyte",
        "Mbyte/month",
        "T_M as a data volume",
        minimum=0,
        title="Monthly data",
        symbol="T_M",
    ),
    _where_needed(
        "monthly_minutes",
        "min/month",
        "T_M as time, instead",
        minimum=0,
        title="Monthly minutes",
        symbol="T_M",
    ),
    _where_needed(
        "codec_kbps",
        "kbit/s",
        "R_VC, for minutes on a packet carrier",
        above=0,
        title="Codec rate",
        symbol="R_VC",
    ),
)
PEAKING = (
    _where_needed(
        "busy_hour_share",
        "",
        "p_BH, of a day's traffic",
        minimum=0,
        maximum=1,
        title="Busy hour's share",
        symbol="p_BH",
    ),
    _where_needed(
        "hot_spot_share",
        "",
        "p_HS, in the busiest cluster",
        minimum=0,
        maximum=1,
        title="Busiest cluster's share",
        symbol="p_HS",
    ),
    _where_needed(
        "busy_hour_offset",
        "",
        "H, to the common busy hour",
        minimum=0,
        maximum=1,
        title="Busy-hour offset",
        symbol="H",
    ),
    _where_needed(
        "days_per_month",
        "d",
        "MD, from a month to a day",
        above=0,
        maximum=31,
        title="Days a month",
        symbol="MD",
    ),
)
_KIND = Column(
    "kind",
    "text",
    doc="Packet multimedia, broadcast or multicast, or circuit-switched non-multimedia",
    choices=KINDS,
    aliases={"multicast": "broadcast", "non_multimedia": "circuit"},
)
_BEAMS = Column(
    "beams",
    "integer",
    doc="N_beams, in a reuse cluster",
    minimum=1,
    maximum=100_000,
    title="Beams in a cluster",
    symbol="N_beams",
)
_CARRIER_FIGURES = (
    _KIND,
    _BEAMS,
    Column(
        "bandwidth_mhz",
        unit="MHz",
        doc="B, of one carrier",
        above=0,
        title="Carrier bandwidth",
        symbol="B",
    ),
    _where_needed(
        "rate_kbps",
        "kbit/s",
        "R, mean effective data rate of one carrier",
        above=0,
        title="Carrier rate",
        symbol="R",
    ),
    _where_needed(
        "efficiency",
        "",
        "eff, mean load of a multimedia carrier",
        above=0,
        maximum=1,
        title="Carrier load",
        symbol="eff",
    ),
    _where_needed(
        "blocking_pct",
        "%",
        "GoS, for a circuit carrier",
        above=0,
        below=100,
        title="Blocking target",
        symbol="GoS",
    ),
)


def _one_unit(forecast: pd.DataFrame) -> Iterator[Fault]:
    both_or_none = forecast["monthly_mbyte"].isna() == forecast["monthly_minutes"].isna()
    cause = "give exactly one of monthly_mbyte and monthly_minutes"
    yield Fault(both_or_none, "monthly_mbyte", cause)


def _figures_of_the_kind(carriers: pd.DataFrame) -> Iterator[Fault]:
    for kind, column in (
        ("multimedia", "rate_kbps"),
        ("multimedia", "efficiency"),
        ("broadcast", "rate_kbps"),
        ("circuit", "blocking_pct"),
    ):
        lacking = (carriers["kind"] == kind) & carriers[column].isna()
        yield Fault(lacking, column, f"empty, but a {kind} carrier needs it")


FORECAST = parameter_table(
    "forecast",
    "Monthly traffic, and how it peaks",
    SYSTEM,
    CARRIER,
    CATEGORY,
    *_VOLUME,
    *PEAKING,
    rules=(_one_unit,),
)
CARRIERS = parameter_table(
    "carriers",
    "The carrier types of each system",
    SYSTEM,
    CARRIER,
    *_CARRIER_FIGURES,
    rules=(_figures_of_the_kind,),
)

_BUSY_HOUR = (
    Column(
        "busy_hour_mbyte",
        unit="Mbyte",
        doc="Per beam, eq. 2 and 4",
        nullable=True,
        title="Busy hour's data",
        symbol="T_BH",
    ),
    Column(
        "busy_hour_erlang",
        unit="Erl",
        doc="Per beam, eq. 6",
        nullable=True,
        title="Busy hour's calls",
        symbol="T_Erl",
    ),
)
TRAFFIC = Table(
    "traffic",
    "Busy-hour traffic of each category in one beam (eq. 2b, 2c, 4, 6a, 6b)",
    (
        REGION,
        YEAR,
        SYSTEM,
        CARRIER,
        CATEGORY,
        _KIND,
        *_VOLUME,
        *(replace(column, nullable=False) for column in PEAKING),
        _BEAMS,
        Column("beam_share", doc="p_BH·p_HS·H / (MD·N_beams)", title="Share in a beam's busy hour"),
        *_BUSY_HOUR,
    ),
)
SPECTRUM = Table(
    "spectrum",
    "Carriers and spectrum of each carrier type (eq. 1, 2a, 3, 5)",
    (
        REGION,
        YEAR,
        SYSTEM,
        CARRIER,
        *_CARRIER_FIGURES,
        *_BUSY_HOUR,
        Column(
            "unrounded_carriers",
            doc="Carriers in one beam, before rounding up",
            title="Carriers before rounding up",
        ),
        Column(
            "carriers_per_beam", "integer", doc="Carriers in one beam", title="Carriers per beam"
        ),
        Column("spectrum_mhz", unit="MHz", doc="S", title="Spectrum", symbol="S"),
        UNROUNDED_MHZ,
    ),
)
_TOTALS = (
    Column("multimedia_mhz", unit="MHz", doc="Sum of eq. 1", title="Multimedia"),
    Column("broadcast_mhz", unit="MHz", doc="Sum of eq. 3", title="Broadcast"),
    Column("circuit_mhz", unit="MHz", doc="Eq. 7", title="Circuits"),
    Column("spectrum_mhz", unit="MHz", doc="All three", title="Spectrum", symbol="S"),
    UNROUNDED_MHZ,
)
BY_SYSTEM = Table("by_system", "Spectrum of each system", (REGION, YEAR, SYSTEM, *_TOTALS))
BY_REGION = Table(
    "by_region", "Spectrum of all systems in each region", (REGION, YEAR, SCOPE_TOTAL, *_TOTALS)
)
