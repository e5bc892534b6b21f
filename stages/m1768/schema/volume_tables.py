"""The tables that make a market from traffic volumes, or fit it to them. Not part of M.1768."""

from dataclasses import replace

from specneed.pipeline.schema.tables import (
    REGION,
    YEAR,
    YEAR_OR_ZERO,
    Column,
    Table,
    label,
    parameter_table,
)
from specneed.stages.m1768.schema.inputs import (
    CATEGORY,
    DIRECTION,
    ENVIRONMENT,
    MARKET,
    MOBILITY_COLUMNS,
    mobility_adds_up,
)

_AREA = Column(
    "area_km2", unit="km²", doc="Area over which its users are spread", above=0, title="Area"
)
_BUSY_HOUR = (
    Column(
        "busy_hour_pct",
        unit="%",
        doc="The busy hour's share of a day's traffic",
        minimum=100 / 24,
        maximum=100,
        title="Busy hour's share of a day",
    ),
    Column(
        "days_per_month",
        unit="d",
        doc="Such days in a month; 30 if left out",
        above=0,
        maximum=31,
        optional=True,
        default=30,
        title="Days a month",
    ),
)
BUSY_HOUR_COLUMNS = tuple(column.name for column in _BUSY_HOUR)
_WHAT = "both directions; with Wi-Fi's share, unless mobile_only"


def _growth(name: str, doc: str, title: str) -> Column:
    return Column(
        name, unit="%", doc=doc, title=title, above=-100, maximum=1000, fraction_is_suspect=True
    )


USAGE = Table(
    "usage",
    "People and their traffic, from which the market is derived",
    (
        MARKET.by_name["region"],
        replace(YEAR, doc="Year of these figures", minimum=1900),
        ENVIRONMENT,
        Column(
            "population",
            unit="people",
            doc="People who are there in the busy hour",
            minimum=0,
            title="Population",
        ),
        _AREA,
        Column(
            "penetration_pct",
            unit="%",
            doc="Subscriptions per 100 people",
            minimum=0,
            fraction_is_suspect=True,
            title="Subscriptions per 100 people",
        ),
        Column(
            "gb_per_subscriber_month",
            unit="GB",
            doc=f"Traffic of a subscription in a month: {_WHAT}",
            minimum=0,
            title="Monthly traffic of a subscription",
        ),
        _growth(
            "growth_pct",
            "Yearly growth of the traffic of a subscription",
            title="Yearly traffic growth",
        ),
        replace(
            _growth(
                "subscriber_growth_pct",
                "Yearly growth of subscriptions; 0 if left out",
                title="Yearly subscription growth",
            ),
            optional=True,
            default=0,
            fraction_is_suspect=False,
        ),
        *_BUSY_HOUR,
    ),
    per=("region",),
)
APPLICATIONS = parameter_table(
    "applications",
    "The mix of applications in the traffic of usage",
    replace(
        ENVIRONMENT,
        optional=True,
        nullable=True,
        doc="Empty is every environment that has no rows of its own",
    ),
    label("application", "Any name"),
    DIRECTION,
    replace(CATEGORY, key=False),
    Column(
        "share_pct",
        unit="%",
        doc="Share of the bytes; all rows of a mix add up to 100",
        minimum=0,
        maximum=100,
        shared_among="application",
        title="Application's share of the bytes",
    ),
    Column(
        "bit_rate_kbps",
        unit="kbit/s",
        doc="Mean service bit rate r",
        above=0,
        title="Application's bit rate",
        symbol="r",
    ),
    Column(
        "duration_s",
        unit="s",
        doc="Mean session duration μ",
        above=0,
        title="Session duration",
        symbol="μ",
    ),
    only_with="usage",
)
MOBILITY = parameter_table(
    "mobility",
    "How fast the people of usage move",
    ENVIRONMENT,
    *(MARKET.by_name[name] for name in MOBILITY_COLUMNS),
    rules=(mobility_adds_up,),
    only_with="usage",
)
CALIBRATION = Table(
    "calibration",
    "The total traffic to which the market is fitted",
    (
        replace(REGION, optional=True, nullable=True, doc="Empty is the sum of all regions"),
        YEAR_OR_ZERO,
        Column(
            "pb_per_month",
            unit="PB",
            doc=f"Unicast traffic in a month: {_WHAT}",
            above=0,
            title="Monthly traffic",
        ),
        *_BUSY_HOUR,
    ),
    optional=True,
)
AREAS = parameter_table(
    "areas",
    "Areas that turn the market's densities into the totals of calibration",
    ENVIRONMENT,
    _AREA,
    only_with="calibration",
)
INPUTS = (USAGE, APPLICATIONS, MOBILITY, CALIBRATION, AREAS)

PROJECTION = Table(
    "projection",
    "The figures of usage, grown to each year",
    (
        REGION,
        YEAR,
        ENVIRONMENT,
        Column(
            "base_year", "integer", doc="Year of the row of usage that was grown", title="Base year"
        ),
        *(
            USAGE.by_name[name]
            for name in ("population", "penetration_pct", "subscriber_growth_pct", "growth_pct")
        ),
        Column(
            "base_gb_per_subscriber_month",
            unit="GB",
            doc="As that row states it",
            title="Traffic of a subscription in the base year",
        ),
        Column("subscribers", unit="people", doc="Subscriptions", title="Subscriptions"),
        _AREA,
        USAGE.by_name["gb_per_subscriber_month"],
        Column(
            "pb_per_month", unit="PB", doc="Traffic of all subscriptions", title="Monthly traffic"
        ),
        *_BUSY_HOUR,
    ),
    per=("region", "year"),
)
DERIVED_MARKET = Table("market", "Demand of each service, derived from usage", MARKET.columns)
VOLUMES = Table(
    "volumes",
    "Unicast traffic of the market as it was given",
    (
        REGION,
        YEAR,
        Column(
            "busy_hour_gb",
            unit="GB",
            doc="Each environment's busiest interval, summed",
            title="Busy hour's traffic",
        ),
    ),
)
FACTORS = Table(
    "calibration_factors",
    "How the market was fitted to calibration",
    (
        REGION,
        YEAR,
        Column(
            "given_pb_per_month",
            unit="PB",
            doc="Implied by the market as it was given",
            title="Monthly traffic as given",
        ),
        Column(
            "factor", doc="For sessions_per_hour of its unicast rows", title="Calibration factor"
        ),
        Column(
            "pb_per_month",
            unit="PB",
            doc="Implied by the calibrated market",
            title="Monthly traffic",
        ),
    ),
    per=("region", "year"),
)
CALIBRATED_MARKET = Table("market", "Demand of each service, after calibration", MARKET.columns)
