"""The tables of an SM.1046 study."""

from collections.abc import Iterator
from dataclasses import replace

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
from specneed.stages.sm1046.formulas import CLASSES

SYSTEM = label("system", "Name of the radio system")
_RESOURCES = (
    Column(
        "bandwidth_mhz",
        unit="MHz",
        doc="B, the band that it occupies",
        above=0,
        title="Bandwidth",
        symbol="B",
    ),
    Column(
        "area_km2",
        unit="km²",
        doc="S, the area in which it denies that band",
        above=0,
        title="Area",
        symbol="S",
    ),
    Column(
        "time_share",
        doc="T, the share of the time that it holds the band; 1 if left out",
        above=0,
        maximum=1,
        optional=True,
        default=1.0,
        title="Share of the time",
        symbol="T",
    ),
)
_TRAFFIC = tuple(
    Column(
        name,
        unit=unit,
        doc=doc,
        title="Traffic",
        symbol="M",
        minimum=0,
        optional=True,
        nullable=True,
    )
    for name, unit, doc in (
        ("traffic_kbps", "kbit/s", "M, the information rate over all its channels"),
        ("traffic_erlang", "Erl", "M as traffic intensity, instead of traffic_kbps"),
    )
)
EFFICIENCY_KBPS = Column(
    "efficiency_kbps_mhz_km2",
    unit="kbit/s/MHz/km²",
    doc="SUE, eq. 16",
    title="Efficiency",
    symbol="SUE",
)
EFFICIENCY_ERLANG = Column(
    "efficiency_erlang_mhz_km2",
    unit="Erl/MHz/km²",
    doc="SUE, eq. 16",
    title="Efficiency",
    symbol="SUE",
)


def _one_measure(systems: pd.DataFrame) -> Iterator[Fault]:
    both_or_none = systems["traffic_kbps"].isna() == systems["traffic_erlang"].isna()
    yield Fault(both_or_none, "traffic_kbps", "give exactly one of traffic_kbps and traffic_erlang")


SYSTEMS = parameter_table(
    "systems", "The systems to compare", SYSTEM, *_RESOURCES, *_TRAFFIC, rules=(_one_measure,)
)

RESULT = Table(
    "result",
    "Spectrum use and efficiency of each system (eq. 15-17)",
    (
        REGION,
        YEAR,
        SYSTEM,
        *_RESOURCES,
        *_TRAFFIC,
        Column(
            "utilisation_mhz_km2",
            unit="MHz·km²",
            doc="SUF, eq. 15",
            title="Utilisation factor",
            symbol="SUF",
        ),
        replace(EFFICIENCY_KBPS, nullable=True),
        replace(EFFICIENCY_ERLANG, nullable=True),
        Column("relative_efficiency", doc="RSE, eq. 17", title="Relative efficiency", symbol="RSE"),
        Column(
            "efficiency_class",
            "text",
            doc="Empty below 0.5",
            choices=CLASSES,
            nullable=True,
            title="Class",
        ),
    ),
)
