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
SCOPE = label(
    "scope",
    "One RATG, or the total without or with FSU",
    labels.SCOPES,
    label_titles=labels.SCOPE_TITLES,
)
_WHEN = (REGION, YEAR, INTERVAL)
_GROUP = (*_WHEN, CATEGORY, ENVIRONMENT, DIRECTION, MODE)
_LAYER = (*_WHEN, TELEDENSITY, RATG, LAYER)
_CELL = (*_LAYER, DIRECTION, MODE)


def _in(unit: str, **words: tuple[str, ...]) -> tuple[Column, ...]:
    """Columns of one unit, each from its title, its description and perhaps its symbol."""
    return tuple(
        Column(name, unit=unit, title=title, doc=doc, symbol="".join(symbol))
        for name, (title, doc, *symbol) in words.items()
    )


def _or_empty(*columns: Column) -> tuple[Column, ...]:
    return tuple(replace(column, nullable=True) for column in columns)


_PARTS = _in(
    "MHz",
    traffic_mhz=("Carried traffic", "Part for the traffic that is carried"),
    headroom_mhz=("Quality headroom", "Part for the blocking and delay targets"),
    deployment_mhz=(
        "Rounding up",
        "Part for minimum deployment and granularity, over all operators",
    ),
    guard_mhz=("Guard bands", "Part for guard bands"),
)
PARTS = tuple(column.name for column in _PARTS)
_UNROUNDED = _in(
    "MHz", unrounded_mhz=("Before rounding up", "The same without the rounding up of eq. 40")
)
_DOUBLED = _in(
    "MHz", doubled_mhz=("Spectrum if doubled", "Upper estimate for twice the unicast traffic")
)
_MINIMUM = _in(
    "MHz",
    minimum_deployment_mhz=(
        "Minimum deployment",
        "What MinSpec adds to the need, over all operators",
    ),
)

DEMAND = Table(
    "demand",
    "Demand of each service category (eq. 1-8)",
    (
        *_GROUP,
        *_in("users/km²", users_per_km2=("User density", "U, eq. 1", "U")),
        *_in("1/h", sessions_per_hour=("Sessions per user", "Q, eq. 2", "Q")),
        *_in("s", duration_s=("Session duration", "μ, eq. 3", "μ")),
        *_in("kbit/s", bit_rate_kbps=("Bit rate", "r, eq. 4", "r")),
        *_in(
            "%",
            stationary_pct=("Stationary", "Traffic under 4 km/h, eq. 6"),
            low_pct=("Low mobility", "Traffic at 4-50 km/h, eq. 7"),
            high_pct=("High mobility", "Traffic over 50 km/h, eq. 8"),
        ),
    ),
)
USERS = Table(
    "users",
    "The fewest users that the market implies",
    (
        *_WHEN,
        ENVIRONMENT,
        *_in("users/km²", users_per_km2=("User density", "Of the most used unicast service", "U")),
    ),
)
DISTRIBUTION = Table(
    "distribution",
    "Where each category's traffic goes (eq. 9-14)",
    (*_GROUP, RATG, LAYER, *_in("%", share_pct=("Share", "ξ", "ξ"))),
    final=True,
)
TRAFFIC = Table(
    "traffic",
    "Traffic offered to one cell of RATG1 or RATG2 (eq. 15-19)",
    (
        *_CELL,
        CATEGORY,
        *_in(
            "1/s",
            sessions_per_s=("Sessions per cell", "Eq. 16, summed over the environments", "P′"),
        ),
        *_in("Erl", offered_erlang=("Offered calls", "ρ, eq. 17", "ρ")),
        *_in("kbit/s", offered_kbps=("Offered traffic", "T, eq. 19", "T")),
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
        *_in("kbit/s/km²", unicast_kbps_per_km2=("Unicast", "Unicast")),
        *_in("kbit/s", multicast_kbps=("Multicast", "Multicast, in each cell")),
    ),
    final=True,
)
UNSERVED = Table(
    "unserved",
    "Traffic that no RATG can carry; it is in no figure",
    (*_GROUP, *_in("%", unserved_pct=("Unserved", "Of the category's traffic"))),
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
            offered_kbps_per_km2=("Offered", "Offered by the market"),
            ratg1_kbps_per_km2=("To RATG1", "To RATG1"),
            ratg2_kbps_per_km2=("To RATG2", "To RATG2"),
            offloaded_kbps_per_km2=("Offloaded", "To RATG3"),
            unserved_kbps_per_km2=("Unserved", "To none"),
        ),
        *_in(
            "km²",
            cell_area_km2=(
                "Widest cell",
                "The widest cell of RATG1 or RATG2 that gets any; else 0",
                "A",
            ),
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
            Column(
                "width_channels",
                "integer",
                doc="Circuit: channels per call ν, eq. 24",
                title="Channels per call",
                symbol="ν",
            ),
            *_in("%", blocking_pct=("Blocking", "Circuit: blocking that results, eq. 22", "B_n")),
            *_in(
                "kbit/s",
                packet_kbps=(
                    "Packet capacity",
                    "Packet: capacity that meets its delay, C_n",
                    "C_n",
                ),
            ),
        ),
    ),
    final=True,
)
CAPACITY = Table(
    "capacity",
    "Capacity that one cell needs (eq. 26, 29)",
    (
        *_CELL,
        Column("channels", "integer", doc="κ, eq. 25", title="Channels", symbol="κ"),
        *_in(
            "kbit/s",
            circuit_kbps=("Circuit capacity", "Eq. 26", "C_cs"),
            packet_kbps=("Packet capacity", "Eq. 29", "C_ps"),
            carried_kbps=("Carried traffic", "Offered traffic, less blocked calls"),
            doubled_kbps=(
                "Capacity if doubled",
                "Upper estimate of eq. 26 plus 29 for twice the traffic",
            ),
        ),
    ),
)
SPECTRUM = Table(
    "spectrum",
    "Spectrum that one layer needs, before adjustments (eq. 34-38)",
    (
        *_LAYER,
        *_in(
            "kbit/s",
            unicast_kbps=("Unicast", "Eq. 36"),
            multicast_kbps=("Multicast", "Eq. 36 for multicast"),
        ),
        *_or_empty(
            *_in(
                "bit/s/Hz/cell",
                unicast_bps_hz=("Unicast efficiency", "η", "η"),
                multicast_bps_hz=("Multicast efficiency", "η for multicast", "η"),
            )
        ),
        *_in(
            "MHz",
            traffic_mhz=("Carried traffic", "For the carried traffic alone"),
            spectrum_mhz=("Spectrum", "Eq. 38", "F"),
        ),
        *_DOUBLED,
    ),
)
DEPLOYMENT = Table(
    "deployment",
    "Spectrum that one operator deploys in a layer (eq. 39-41)",
    (
        *_LAYER,
        *_in(
            "MHz",
            needed_mhz=("Need of an operator", "Eq. 39"),
            min_deployment_mhz=("Minimum deployment", "MinSpec", "MinSpec"),
            granularity_mhz=("Granularity", "GrnSpec", "GrnSpec"),
            deployed_mhz=("Deployed", "Eq. 40"),
        ),
        Column(
            "counted",
            "flag",
            doc="False if eq. 41 lets it reuse another layer's spectrum",
            title="Counted",
        ),
        *_MINIMUM,
    ),
)
ADJUSTED = Table(
    "adjusted",
    "Spectrum of a RATG, and the parts that add up to it (eq. 41-43)",
    (
        *_WHEN,
        TELEDENSITY,
        RATG,
        Column("operators", "integer", doc="N_o", title="Operators", symbol="N_o"),
        *_in("MHz", spectrum_mhz=("Spectrum", "Eq. 43", "F")),
        *_PARTS,
        *_UNROUNDED,
        *_DOUBLED,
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
        *_in("MHz", spectrum_mhz=("Spectrum", "Eq. 48, 49", "F")),
        *_PARTS,
        *_in("MHz", fsu_margin_mhz=("FSU margin", "Part for the FSU margin")),
        Column(
            "sets_result",
            "flag",
            doc="Whether this region is the largest, eq. 50, 51",
            title="Sets the result",
        ),
    ),
)
BY_REGION = Table(
    "by_region",
    "Spectrum that each region needs (eq. 48, 52, 53)",
    (REGION, YEAR, SCOPE, *_in("MHz", spectrum_mhz=("Spectrum", "Needed", "F")), *_UNROUNDED),
)
RESULT = Table(
    "result",
    "Spectrum needed over all regions (eq. 50-53)",
    (
        YEAR,
        SCOPE,
        *_in("MHz", spectrum_mhz=("Spectrum", "Needed", "F")),
        *_UNROUNDED,
        *_in(
            "%",
            minimum_deployment_pct=(
                "Minimum deployment",
                "Share that is deployed only because less cannot be",
            ),
        ),
        replace(
            LAYER,
            name="minimum_deployment_layer",
            title="Layer that brings it",
            doc="The layer with most of that share",
            symbol="",
            key=False,
            nullable=True,
        ),
    ),
)
MINIMUMS = Table(
    "minimum_deployment",
    "The part of the result that is minimum deployment, by RATG and layer (eq. 40)",
    (YEAR, SCOPE, RATG, LAYER, *_MINIMUM),
)
SUFFICIENCY = Table(
    "sufficiency",
    "The totals against the available spectrum, if the study states it",
    (
        YEAR,
        SCOPE,
        *_in(
            "MHz",
            spectrum_mhz=("Spectrum", "Needed", "F"),
            available_mhz=("Available", "Available"),
            surplus_mhz=("Surplus", "Available less needed; a shortfall is negative"),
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
        *_in("MHz", spectrum_mhz=("Spectrum", "B, as in by_region", "F")),
        *_in(
            "kbit/s/km²",
            traffic_kbps_km2=("Traffic", "M, unicast offered in the busiest interval", "M"),
        ),
        *_in("kbit/s/MHz/km²", efficiency_kbps_mhz_km2=("Efficiency", "SUE", "SUE")),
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
        *_in(
            "users/km²",
            users_per_km2=("User density", "Of the most used service, in any interval", "U"),
        ),
        *_in("GB", gb_per_user_month=("A user's month", "Both directions, all RATGs")),
        *_in(
            "TB/km²",
            ground_tb_per_km2_month=(
                "A month on the ground",
                "Of all environments of its teledensity, which share the ground",
            ),
            tb_per_km2_month=("The environment's month", "Of this environment alone"),
        ),
        *_in(
            "%",
            offloaded_pct=("Offloaded", "Carried by RATG3"),
            unserved_pct=("Unserved", "Carried by none"),
            busy_hour_pct=(
                "Busy hour's share",
                "Assumed: the busy hour's share of a day's traffic",
            ),
        ),
        *_in("d", days_per_month=("Days a month", "Assumed")),
    ),
)
