"""The tables that the steps of M.1768 give."""

from dataclasses import replace

from specneed.pipeline.schema.tables import REGION, YEAR, Column, Table, label
from specneed.stages.m1768.schema import labels
from specneed.stages.m1768.schema.inputs import (
    CATEGORY,
    DIRECTION,
    ENVIRONMENT,
    INTERVAL,
    LAYER,
    RATG,
    TELEDENSITY,
)

MODE = label("mode", "Unicast or multicast", labels.MODES)
SCOPE = label("scope", "One RATG, or the total without or with FSU", labels.SCOPES)
_WHEN = (REGION, YEAR, INTERVAL)
_GROUP = (*_WHEN, CATEGORY, ENVIRONMENT, DIRECTION, MODE)
_LAYER = (*_WHEN, TELEDENSITY, RATG, LAYER)
_CELL = (*_LAYER, DIRECTION, MODE)


def _in(unit: str, **docs: str) -> tuple[Column, ...]:
    return tuple(Column(name, unit=unit, doc=doc) for name, doc in docs.items())


def _or_empty(columns: tuple[Column, ...]) -> tuple[Column, ...]:
    return tuple(replace(column, nullable=True) for column in columns)


_PARTS = _in(
    "MHz",
    traffic_mhz="Part for the traffic that is carried",
    headroom_mhz="Part for the blocking and delay targets",
    deployment_mhz="Part for minimum deployment and granularity, over all operators",
    guard_mhz="Part for guard bands",
)
PARTS = tuple(column.name for column in _PARTS)
_UNROUNDED = _in("MHz", unrounded_mhz="The same without the rounding up of eq. 40")

DEMAND = Table(
    "demand",
    "Demand of each service category (eq. 1-8)",
    (
        *_GROUP,
        *_in("users/km²", users_per_km2="U, eq. 1"),
        *_in("1/h", sessions_per_hour="Q, eq. 2"),
        *_in("s", duration_s="μ, eq. 3"),
        *_in("kbit/s", bit_rate_kbps="r, eq. 4"),
        *_in(
            "%",
            stationary_pct="Traffic under 4 km/h, eq. 6",
            low_pct="Traffic at 4-50 km/h, eq. 7",
            high_pct="Traffic over 50 km/h, eq. 8",
        ),
    ),
)
USERS = Table(
    "users",
    "The fewest users that the market implies",
    (*_WHEN, ENVIRONMENT, *_in("users/km²", users_per_km2="Of the most used unicast service")),
)
DISTRIBUTION = Table(
    "distribution",
    "Where each category's traffic goes (eq. 9-14)",
    (*_GROUP, RATG, LAYER, *_in("%", share_pct="ξ")),
)
TRAFFIC = Table(
    "traffic",
    "Traffic offered to one cell of RATG1 or RATG2 (eq. 15-19)",
    (
        *_CELL,
        CATEGORY,
        *_in("Erl", offered_erlang="ρ, eq. 17"),
        *_in("kbit/s", offered_kbps="T, eq. 19"),
    ),
)
OFFLOADED = Table(
    "offloaded",
    "Traffic that RATG3 and RATG4 carry",
    (
        *_WHEN,
        ENVIRONMENT,
        RATG,
        LAYER,
        DIRECTION,
        *_in("kbit/s/km²", unicast_kbps_per_km2="Unicast"),
        *_in("kbit/s", multicast_kbps="Multicast, in each cell"),
    ),
)
UNSERVED = Table(
    "unserved",
    "Traffic that no RATG can carry; it is in no figure",
    (*_GROUP, *_in("%", unserved_pct="Of the category's traffic")),
)
BALANCE = Table(
    "balance",
    "Unicast traffic: what is offered equals the sum of the other four",
    (
        *_WHEN,
        ENVIRONMENT,
        replace(TELEDENSITY, key=False),
        *_in(
            "kbit/s/km²",
            offered_kbps_per_km2="Offered by the market",
            ratg1_kbps_per_km2="To RATG1",
            ratg2_kbps_per_km2="To RATG2",
            offloaded_kbps_per_km2="To RATG3",
            unserved_kbps_per_km2="To none",
        ),
    ),
)
REQUIREMENTS = Table(
    "requirements",
    "What each category asks of a cell (eq. 22-24, 30)",
    (
        *_CELL,
        CATEGORY,
        *_or_empty(
            (
                Column("width_channels", "integer", doc="Circuit: channels per call ν, eq. 24"),
                *_in("%", blocking_pct="Circuit: blocking that results, eq. 22"),
                *_in("kbit/s", packet_kbps="Packet: capacity that meets its delay, C_n"),
            )
        ),
    ),
)
CAPACITY = Table(
    "capacity",
    "Capacity that one cell needs (eq. 26, 29)",
    (
        *_CELL,
        Column("channels", "integer", doc="κ, eq. 25"),
        *_in(
            "kbit/s",
            circuit_kbps="Eq. 26",
            packet_kbps="Eq. 29",
            carried_kbps="Offered traffic, less blocked calls",
        ),
    ),
)
SPECTRUM = Table(
    "spectrum",
    "Spectrum that one layer needs, before adjustments (eq. 34-38)",
    (
        *_LAYER,
        *_in("kbit/s", unicast_kbps="Eq. 36", multicast_kbps="Eq. 36 for multicast"),
        *_or_empty(_in("bit/s/Hz/cell", unicast_bps_hz="η", multicast_bps_hz="η for multicast")),
        *_in("MHz", traffic_mhz="For the carried traffic alone", spectrum_mhz="Eq. 38"),
    ),
)
DEPLOYMENT = Table(
    "deployment",
    "Spectrum that one operator deploys in a layer (eq. 39-41)",
    (
        *_LAYER,
        *_in(
            "MHz",
            needed_mhz="Eq. 39",
            min_deployment_mhz="MinSpec",
            granularity_mhz="GrnSpec",
            deployed_mhz="Eq. 40",
        ),
        Column("counted", "flag", doc="False if eq. 41 lets it reuse another layer's spectrum"),
    ),
)
ADJUSTED = Table(
    "adjusted",
    "Spectrum of a RATG, and the parts that add up to it (eq. 41-43)",
    (
        *_WHEN,
        TELEDENSITY,
        RATG,
        Column("operators", "integer", doc="N_o"),
        *_in("MHz", spectrum_mhz="Eq. 43"),
        *_PARTS,
        *_UNROUNDED,
    ),
)
PEAKS = Table(
    "peaks",
    "The interval and teledensity that set each term of a region's total (eq. 44-51)",
    (
        REGION,
        YEAR,
        label("term", "A term of eq. 52 or 53", labels.TERMS),
        replace(INTERVAL, key=False),
        replace(TELEDENSITY, key=False),
        *_in("MHz", spectrum_mhz="Eq. 48, 49"),
        *_PARTS,
        *_in("MHz", fsu_margin_mhz="Part for the FSU margin"),
        Column("sets_result", "flag", doc="Whether this region is the largest, eq. 50, 51"),
    ),
)
BY_REGION = Table(
    "by_region",
    "Spectrum that each region needs (eq. 48, 52, 53)",
    (REGION, YEAR, SCOPE, *_in("MHz", spectrum_mhz="Needed"), *_UNROUNDED),
)
RESULT = Table(
    "result",
    "Spectrum needed over all regions (eq. 50-53)",
    (YEAR, SCOPE, *_in("MHz", spectrum_mhz="Needed"), *_UNROUNDED),
)
SUFFICIENCY = Table(
    "sufficiency",
    "The totals against the setting available_mhz, if it is given",
    (
        YEAR,
        SCOPE,
        *_in(
            "MHz",
            spectrum_mhz="Needed",
            available_mhz="Available",
            surplus_mhz="Available less needed; a shortfall is negative",
        ),
    ),
)
UTILISATION = Table(
    "spectrum_efficiency",
    "SM.1046 efficiency of each region's result, on 1 km² in permanent use",
    (
        REGION,
        YEAR,
        TELEDENSITY,
        SCOPE,
        *_in("MHz", spectrum_mhz="B, as in by_region"),
        *_in("kbit/s/km²", traffic_kbps_km2="M, unicast offered in the busiest interval"),
        *_in("kbit/s/MHz/km²", efficiency_kbps_mhz_km2="SUE"),
    ),
)
PLAUSIBILITY = Table(
    "plausibility",
    "Monthly unicast traffic that the market implies, if its busiest interval is the busy hour",
    (
        REGION,
        YEAR,
        ENVIRONMENT,
        replace(INTERVAL, key=False, doc="The busiest interval"),
        *_in("users/km²", users_per_km2="Of the most used service, in any interval"),
        *_in("GB", gb_per_user_month="Both directions, all RATGs"),
        *_in("TB/km²", tb_per_km2_month="Both directions, all RATGs"),
        *_in(
            "%",
            offloaded_pct="Carried by RATG3",
            unserved_pct="Carried by none",
            busy_hour_pct="Assumed: the busy hour's share of a day's traffic",
        ),
        *_in("d", days_per_month="Assumed"),
    ),
)
