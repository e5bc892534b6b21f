"""The input tables of M.1768."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from specneed.pipeline.schema.tables import (
    REGION_OR_ALL,
    YEAR_OR_ZERO,
    Column,
    Fault,
    Table,
    label,
    parameter_table,
)
from specneed.stages.common.regions import PLACE
from specneed.stages.common.rounding import NOISE, at_most
from specneed.stages.m1768.schema import labels

INTERVAL = label(
    "interval",
    "Time interval t",
    label_titles={"busy_hour": "busy hour"},
    title="Interval",
    symbol="t",
)
CATEGORY = label(
    "category",
    "Service category n",
    labels.CATEGORIES,
    label_titles=labels.CATEGORY_TITLES,
    title="Service category",
    symbol="n",
)
ENVIRONMENT = label(
    "environment",
    "Service environment m",
    labels.ENVIRONMENTS,
    label_titles=labels.ENVIRONMENT_TITLES,
    aliases={"rural": "SE6"},
    title="Environment",
    symbol="m",
)
DIRECTION = label(
    "direction", "Link direction", labels.DIRECTIONS, aliases={"DL": "downlink", "UL": "uplink"}
)
TELEDENSITY = label(
    "teledensity", "Teledensity d", labels.TELEDENSITIES, title="Teledensity", symbol="d"
)
LAYER = label(
    "layer",
    "Radio environment p",
    labels.LAYERS,
    label_titles=labels.LAYER_TITLES,
    title="Layer",
    symbol="p",
)
RATG = label("ratg", "Radio access technique group", labels.RATGS, title="RATG", symbol="rat")
MOBILITY_COLUMNS = ("stationary_pct", "low_pct", "high_pct", "super_high_pct")


def _percent(name: str, doc: str, **words: Any) -> Column:
    group = "mobility" if name in MOBILITY_COLUMNS else ""
    return Column(name, unit="%", doc=doc, minimum=0, maximum=100, share_group=group, **words)


def _for_packets(name: str, unit: str, doc: str, **options: Any) -> Column:
    doc = f"Packet: {doc}"
    return Column(name, unit=unit, doc=doc, above=0, nullable=True, optional=True, **options)


def mobility_adds_up(market: pd.DataFrame) -> Iterator[Fault]:
    total = sum(market[name].to_numpy() for name in MOBILITY_COLUMNS)
    yield Fault(
        ~np.isnan(total) & ~(at_most(total, 102) & at_most(98, total)),
        MOBILITY_COLUMNS[0],
        f"{' + '.join(MOBILITY_COLUMNS)} must add up to 100 (98 to 102 is taken as rounding)",
    )


def _switching_has_its_targets(categories: pd.DataFrame) -> Iterator[Fault]:
    needs = {
        "circuit": ["blocking_pct"],
        "packet": ["packet_mean_bits", "packet_moment_bits2", "delay_s"],
    }
    for switching, columns in needs.items():
        for column in columns:
            empty = (categories["switching"] == switching) & categories[column].isna()
            yield Fault(empty, column, f"a {switching}-switched category needs this; give a value")
    mean, moment = categories["packet_mean_bits"], categories["packet_moment_bits2"]
    yield Fault(
        mean.notna() & moment.notna() & ~at_most(mean**2, moment),
        "packet_moment_bits2",
        "a second moment is at least the mean squared; give E[size²], not the variance",
    )


def _imt_has_deployment_sizes(radio: pd.DataFrame) -> Iterator[Fault]:
    deployed = radio["ratg"].isin(labels.IMT_RATGS) & (radio["data_rate_mbps"] > 0)
    for column in ("min_deployment_mhz", "granularity_mhz"):
        yield Fault(deployed & radio[column].isna(), column, "RATG1 and 2 need this; give a value")


def _share_goes_to_an_available_ratg(split: pd.DataFrame) -> Iterator[Fault]:
    pairs = zip(split["ratg"].astype(object), split["available"].astype(object), strict=True)
    outside = [isinstance(r, str) and isinstance(s, str) and r[-1] not in s for r, s in pairs]
    yield Fault(
        np.array(outside, dtype=bool) & (split["share_pct"] > 0),
        "ratg",
        "this RATG is not among those available; correct the row, or give it a share of 0",
    )


def _general_shares_add_up(split: pd.DataFrame) -> Iterator[Fault]:
    """Sets with rows for a region, year or direction are left to `check_split`."""
    sets = split["available"].array.codes
    scoped = split[["region", "year", "direction"]].notna().any(axis=1)
    totals = split["share_pct"].groupby(sets).transform("sum", skipna=False)
    wrong = ~scoped.groupby(sets).transform("any") & ((totals - 100).abs() > 100 * NOISE)
    for row in np.flatnonzero(wrong & (sets >= 0) & ~split["available"].duplicated()):
        cause = wrong_split_sum(split["available"].iloc[row], totals.iloc[row])
        yield Fault(np.arange(len(split)) == row, "share_pct", cause)


def wrong_split_sum(available: str, total_pct: float) -> str:
    return f"the shares for available {available} add up to {total_pct:.10g}; make it 100"


MARKET = Table(
    "market",
    "Demand of each service (table 13)",
    (
        REGION_OR_ALL,
        YEAR_OR_ZERO,
        replace(INTERVAL, optional=True, default="all", doc="Time interval t; `all` if left out"),
        label(
            "service",
            "Service s",
            optional=True,
            nullable=True,
            repeats_if_empty=True,
            title="Service",
            symbol="s",
        ),
        CATEGORY,
        ENVIRONMENT,
        DIRECTION,
        Column(
            "multicast",
            "flag",
            doc="Whether it is multicast; false if left out",
            key=True,
            optional=True,
            default=False,
            title="Multicast",
        ),
        Column(
            "users_per_km2",
            unit="users/km²",
            doc="User density U",
            minimum=0,
            title="User density",
            symbol="U",
        ),
        Column(
            "sessions_per_hour",
            unit="1/h",
            doc="Sessions per user Q",
            minimum=0,
            title="Sessions per user",
            symbol="Q",
        ),
        Column(
            "duration_s",
            unit="s",
            doc="Mean session duration μ",
            minimum=0,
            title="Session duration",
            symbol="μ",
        ),
        Column(
            "bit_rate_kbps",
            unit="kbit/s",
            doc="Mean service bit rate r",
            minimum=0,
            title="Service bit rate",
            symbol="r",
        ),
        _percent("stationary_pct", "Share of users at rest", title="Users at rest", symbol="MR"),
        _percent("low_pct", "Share under 4 km/h", title="Users under 4 km/h", symbol="MR"),
        _percent("high_pct", "Share at 4-100 km/h", title="Users at 4-100 km/h", symbol="MR"),
        _percent("super_high_pct", "Share over 100 km/h", title="Users over 100 km/h", symbol="MR"),
    ),
    per=PLACE,
    rules=(mobility_adds_up,),
)
CATEGORIES = parameter_table(
    "categories",
    "Switching and quality targets of each service category (table 5)",
    CATEGORY,
    Column("switching", "text", doc="Which queue model sizes it", choices=("circuit", "packet")),
    Column(
        "blocking_pct",
        unit="%",
        doc="Circuit: blocking must stay under this, π",
        minimum=1e-7,
        below=100,
        nullable=True,
        optional=True,
        title="Blocking target",
        symbol="π",
    ),
    _for_packets(
        "packet_mean_bits", "bit", "mean packet size s", title="Mean packet size", symbol="s"
    ),
    _for_packets(
        "packet_moment_bits2",
        "bit²",
        "second moment of the packet size",
        title="Second moment of the packet size",
        symbol="s⁽²⁾",
    ),
    _for_packets("delay_s", "s", "mean delay allowed, D", title="Delay target", symbol="D"),
    _for_packets(
        "priority",
        "",
        "its level, 1 first; empty is the category's number",
        kind="integer",
        title="Priority level",
    ),
    rules=(_switching_has_its_targets,),
)
ENVIRONMENTS = parameter_table(
    "environments",
    "Teledensity and mobility mapping of each service environment (tables 4 and 6)",
    ENVIRONMENT,
    replace(TELEDENSITY, key=False),
    Column(
        "j_factor",
        doc="Part of `high_pct` that is under 50 km/h, J",
        minimum=0,
        maximum=1,
        title="Mobility mapping factor",
        symbol="J",
    ),
)
COVERAGE = parameter_table(
    "coverage",
    "Population coverage of each layer (table 9)",
    ENVIRONMENT,
    LAYER,
    replace(
        _percent("coverage_pct", "Population covered, X", title="Population coverage", symbol="X"),
        fraction_is_suspect=True,
    ),
)
CELLS = parameter_table(
    "cells",
    "Cell areas (table 8)",
    TELEDENSITY,
    LAYER,
    replace(
        RATG,
        choices=labels.IMT_RATGS,
        optional=True,
        nullable=True,
        doc="Empty is each RATG that has no row of its own",
    ),
    Column(
        "area_km2",
        unit="km²",
        doc="Area of a cell or sector, A",
        above=0,
        title="Cell area",
        symbol="A",
    ),
)
RADIO = parameter_table(
    "radio",
    "What each RATG offers in each layer; no row means not at all (table 10)",
    RATG,
    LAYER,
    Column(
        "data_rate_mbps",
        unit="Mbit/s",
        doc="Highest application data rate",
        minimum=0,
        title="Highest data rate",
    ),
    Column(
        "max_mobility",
        "text",
        doc="Fastest mobility class served; a macro layer needs `high`",
        choices=("stationary", "low", "high"),
        title="Fastest mobility",
    ),
    Column("multicast", "flag", doc="Whether it can multicast", title="Multicast"),
    Column(
        "min_deployment_mhz",
        unit="MHz",
        doc="Least an operator deploys",
        minimum=0,
        nullable=True,
        title="Minimum deployment",
        symbol="MinSpec",
    ),
    Column(
        "granularity_mhz",
        unit="MHz",
        doc="Step above that least",
        above=0,
        nullable=True,
        title="Granularity",
        symbol="GrnSpec",
    ),
    rules=(_imt_has_deployment_sizes,),
)
RATGS = parameter_table(
    "ratgs",
    "Operators, guard bands and flexible spectrum use (table 10)",
    RATG,
    Column(
        "operators",
        "integer",
        doc="Overlapping networks, N_o",
        minimum=1,
        title="Operators",
        symbol="N_o",
    ),
    Column(
        "guard_band_mhz",
        unit="MHz",
        doc="Between two operators, G",
        minimum=0,
        title="Guard band",
        symbol="G",
    ),
    Column(
        "fsu",
        "flag",
        doc="Whether it takes part in flexible spectrum use",
        title="Flexible spectrum use",
    ),
)
EFFICIENCY = parameter_table(
    "efficiency",
    "Area spectral efficiency (table 11)",
    RATG,
    TELEDENSITY,
    LAYER,
    Column(
        "unicast_bps_hz",
        unit="bit/s/Hz/cell",
        doc="For unicast, η",
        above=0,
        title="Spectral efficiency",
        symbol="η",
    ),
    Column(
        "multicast_bps_hz",
        unit="bit/s/Hz/cell",
        doc="For multicast; needed only where there is some",
        above=0,
        nullable=True,
        optional=True,
        title="Multicast efficiency",
        symbol="η",
    ),
)
SPLIT = parameter_table(
    "split",
    "How traffic divides among the RATGs that are available (table 16)",
    label(
        "available",
        "Numbers of the available RATGs, such as 1+2",
        labels.RATG_SETS,
        aliases={each.replace("+", ", "): each for each in labels.RATG_SETS if "+" in each},
        title="Available RATGs",
    ),
    RATG,
    replace(
        DIRECTION,
        optional=True,
        nullable=True,
        doc="Empty is each direction for which this set has no rows of its own",
    ),
    replace(
        _percent("share_pct", "Share of the layer's traffic", title="RATG's share of the traffic"),
        fraction_is_suspect=True,
        shared_among="ratg",
    ),
    rules=(_share_goes_to_an_available_ratg, _general_shares_add_up),
)
PARAMETERS = (CATEGORIES, ENVIRONMENTS, COVERAGE, CELLS, RADIO, RATGS, EFFICIENCY, SPLIT)
