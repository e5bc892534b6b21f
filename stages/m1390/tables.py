"""The tables of an M.1390 study."""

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
from specneed.stages.common.regions import SCOPE_TOTAL, UNROUNDED_MHZ
from specneed.stages.sm1046.tables import EFFICIENCY_ERLANG, EFFICIENCY_KBPS

DIRECTIONS = ("uplink", "downlink")
CELL_SHAPES = ("circle", "hexagon", "sector120", "sector60")

_SERVICE_TITLES = {
    "S": "speech (S)",
    "SM": "simple messages (SM)",
    "SD": "switched data (SD)",
    "MMM": "medium multimedia (MMM)",
    "HMM": "high multimedia (HMM)",
    "HIMM": "high interactive multimedia (HIMM)",
}

ENVIRONMENT = label(
    "environment",
    "Density and mobility of the users",
    label_titles={"in_building": "in buildings"},
    title="Environment",
    symbol="e",
)
SERVICE = label("service", "Service", label_titles=_SERVICE_TITLES, title="Service", symbol="s")
DIRECTION = label("direction", "Link", DIRECTIONS, aliases={"ul": "uplink", "dl": "downlink"})
_PEOPLE = Column(
    "people_per_km2",
    unit="1/km²",
    doc="Potential users",
    minimum=0,
    title="Population density",
    symbol="Population_Density",
)
_SHAPE = Column(
    "cell_shape",
    "text",
    doc="Shape of a cell",
    choices=CELL_SHAPES,
    label_titles={"sector120": "120° sector", "sector60": "60° sector"},
)
_RADIUS = Column(
    "radius_m",
    unit="m",
    doc="R; a hexagon's is to its corners",
    above=0,
    title="Cell radius",
    symbol="R",
)
_SWITCHING = Column("switching", "text", doc="Switching", choices=("circuit", "packet"))
_SPEECH = Column("speech", "flag", doc="Whether its traffic may be E_s of eq. 13")
_BLOCKING = Column(
    "blocking_pct",
    unit="%",
    doc="Target, for a circuit service",
    above=0,
    below=100,
    nullable=True,
    title="Blocking target",
)
_CAPABILITY = Column(
    "capability_kbps_mhz",
    unit="kbit/s/MHz/cell",
    doc="S_es, net system capability",
    above=0,
    title="System capability",
    symbol="S_es",
)
_RATES = (
    Column(
        "uplink_kbps",
        unit="kbit/s",
        doc="Bit rate of an uplink channel",
        minimum=0,
        title="Uplink channel rate",
    ),
    Column(
        "downlink_kbps",
        unit="kbit/s",
        doc="Bit rate of a downlink channel",
        minimum=0,
        title="Downlink channel rate",
    ),
)
_HABITS = (
    Column(
        "penetration_pct",
        unit="%",
        doc="People who use the service",
        minimum=0,
        maximum=1000,  # a person may hold several subscriptions
        fraction_is_suspect=True,
        title="Penetration",
        symbol="Penetration_Rate",
    ),
    Column(
        "calls_per_hour",
        unit="1/h",
        doc="Call attempts per user, busy hour",
        minimum=0,
        title="Calls per user",
    ),
    Column(
        "duration_s", unit="s", doc="Effective duration of a call", minimum=0, title="Call duration"
    ),
    Column(
        "activity",
        doc="Share of a call that occupies the channel",
        minimum=0,
        maximum=1,
        title="Activity factor",
    ),
)
_WEIGHT = Column(
    "weight", doc="α_es of eq. 14", minimum=0, maximum=1, title="Weight", symbol="α_es"
)
_GROUP_SIZE = Column(
    "group_size",
    "integer",
    doc="Cells in a reuse group",
    minimum=1,
    maximum=1000,
    title="Cells in a reuse group",
)
_GROUP_CHANNELS = Column(
    "group_channels", "integer", doc="Channels per group", minimum=0, title="Channels per group"
)
_GROUP_ERLANG = Column(
    "group_erlang", unit="Erl", doc="Offered traffic per group, eq. 9", title="Traffic per group"
)
_AREA = Column(
    "cell_area_km2",
    unit="km²",
    doc="Area of a cell, eq. 2-5",
    title="Cell area",
    symbol="Cell_Area",
)
_USERS = Column(
    "users_per_cell", doc="Users of the service in a cell, eq. 6", title="Users per cell"
)


def _override(column: Column, doc: str) -> Column:
    return replace(column, doc=doc, optional=True, nullable=True)


def _circuits_need_a_target(services: pd.DataFrame) -> Iterator[Fault]:
    lacking = (services["switching"] == "circuit") & services["blocking_pct"].isna()
    yield Fault(lacking, "blocking_pct", "a circuit service needs a blocking target, such as 2")


ENVIRONMENTS = parameter_table(
    "environments", "People and cells", ENVIRONMENT, _PEOPLE, _SHAPE, _RADIUS
)
SERVICES = parameter_table(
    "services",
    "How each service is carried",
    SERVICE,
    _SWITCHING,
    _SPEECH,
    replace(_BLOCKING, optional=True),
    *_RATES,
    _CAPABILITY,
    rules=(_circuits_need_a_target,),
)
USAGE = parameter_table(
    "usage",
    "How much each service is used in each environment",
    ENVIRONMENT,
    SERVICE,
    _override(DIRECTION, "Link that the row is for; empty is both"),
    *_HABITS,
    replace(_WEIGHT, doc="α_es of eq. 14; 1 if left out", optional=True, default=1.0),
    _override(_GROUP_SIZE, "Replaces the setting group_size for this row"),
    _override(_CAPABILITY, "Replaces the service's capability for this row"),
    *(_override(rate, "Replaces the service's rate for this row") for rate in _RATES),
    _override(_GROUP_CHANNELS, "Pins the channels per group, instead of computing them"),
)

_KEYS = (REGION, YEAR, ENVIRONMENT, SERVICE, DIRECTION)
TRAFFIC = Table(
    "traffic",
    "Users and offered traffic per cell and group (eq. 2-9)",
    (
        *_KEYS,
        _SHAPE,
        _RADIUS,
        _AREA,
        _PEOPLE,
        *_HABITS,
        _USERS,
        Column(
            "user_call_s", unit="call·s", doc="Traffic of one user, eq. 7", title="Traffic per user"
        ),
        Column(
            "cell_call_s",
            unit="call·s",
            doc="Offered traffic per cell, eq. 8",
            title="Traffic per cell",
        ),
        _GROUP_SIZE,
        _GROUP_ERLANG,
        _WEIGHT,
        replace(
            _CAPABILITY,
            name="own_capability_kbps_mhz",
            title="Own capability",
            doc="From usage",
            nullable=True,
        ),
        Column(
            "own_rate_kbps",
            unit="kbit/s",
            doc="From usage",
            nullable=True,
            title="Own channel rate",
        ),
        replace(
            _GROUP_CHANNELS,
            name="pinned_channels",
            title="Pinned channels",
            doc="From usage",
            nullable=True,
        ),
    ),
)
SPECTRUM = Table(
    "spectrum",
    "Channels and spectrum per environment, service and direction, before α and β (eq. 10-12)",
    (
        *_KEYS,
        _SWITCHING,
        _SPEECH,
        _BLOCKING,
        _GROUP_ERLANG,
        _GROUP_CHANNELS,
        Column("pinned", "flag", doc="Whether the study gave the channel count"),
        Column(
            "carried_erlang",
            unit="Erl",
            doc="Traffic per group that the channels carry",
            title="Carried per group",
        ),
        _GROUP_SIZE,
        Column("cell_channels", doc="Channels per cell, eq. 10", title="Channels per cell"),
        Column("rate_kbps", unit="kbit/s", doc="Bit rate of a channel", title="Channel rate"),
        Column(
            "cell_kbps",
            unit="kbit/s",
            doc="T_es, traffic per cell, eq. 11",
            title="Bit rate per cell",
            symbol="T_es",
        ),
        _CAPABILITY,
        Column("spectrum_mhz", unit="MHz", doc="F_es, eq. 12", title="Spectrum", symbol="F_es"),
        UNROUNDED_MHZ,
        _WEIGHT,
        _AREA,
    ),
)
BY_SERVICE = Table(
    "by_service",
    "Each service's part of the total, after α and β",
    (
        REGION,
        YEAR,
        SERVICE,
        Column("spectrum_mhz", unit="MHz", doc="Its terms of eq. 14", title="Spectrum"),
    ),
)
BY_REGION = Table(
    "by_region",
    "Spectrum needed in each region (eq. 13, 14)",
    (
        REGION,
        YEAR,
        SCOPE_TOTAL,
        Column("weighted_mhz", unit="MHz", doc="Σ α_es·F_es", title="Weighted sum"),
        Column("operators", "integer", doc="n", title="Operators", symbol="n"),
        Column(
            "speech_erlang",
            unit="Erl",
            doc="E_s, the largest speech traffic per group",
            title="Speech traffic",
            symbol="E_s",
        ),
        Column(
            "pooled_channels",
            "integer",
            doc="S(E_s); empty if β is given",
            nullable=True,
            title="Channels of one network",
            symbol="S(E_s)",
        ),
        Column(
            "operator_channels",
            "integer",
            doc="S(E_s/n); empty if β is given",
            nullable=True,
            title="Channels of each operator",
            symbol="S(E_s/n)",
        ),
        Column("beta", doc="β", title="Adjustment factor", symbol="β"),
        Column("spectrum_mhz", unit="MHz", doc="F_Terr, eq. 14", title="Spectrum", symbol="F_Terr"),
        UNROUNDED_MHZ,
    ),
)
SPECTRUM_EFFICIENCY = Table(
    "spectrum_efficiency",
    "SM.1046 efficiency of the result, on 1 km² in permanent use (eq. 15, 16)",
    (
        REGION,
        YEAR,
        replace(ENVIRONMENT, doc="Environment; empty is all, on the same ground", nullable=True),
        Column("spectrum_mhz", unit="MHz", doc="B, after α and β", title="Spectrum", symbol="B"),
        Column(
            "traffic_kbps_km2",
            unit="kbit/s/km²",
            doc="M, carried in both links, after α",
            title="Carried traffic",
            symbol="M",
        ),
        Column(
            "traffic_erlang_km2",
            unit="Erl/km²",
            doc="M as the mean of the links, after α",
            title="Carried calls",
            symbol="M",
        ),
        EFFICIENCY_KBPS,
        EFFICIENCY_ERLANG,
    ),
)
SERVED = Table(
    "served",
    "Users that the band available_mhz serves, with the study's mix of services",
    (
        *_KEYS,
        Column("available_mhz", unit="MHz", doc="The band", title="Available"),
        Column("used_mhz", unit="MHz", doc="What these users need of it, eq. 14", title="Used"),
        Column(
            "user_factor",
            doc="These users, as a multiple of the study's",
            title="Factor on the users",
        ),
        _USERS,
        Column("users_per_km2", unit="1/km²", doc="Users of the service", title="User density"),
    ),
)
