"""The model `site_load`: what an operator's busy sites need, against what it holds (eq. 1-8)."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE, Table
from specneed.stages.common.joins import Groups, find_rows, floats, look_up, notes
from specneed.stages.common.rounding import Floats, at_most
from specneed.stages.country import equations
from specneed.stages.country.list_holdings import HOLDINGS
from specneed.stages.country.settings import BusyHourSettings, SiteSettings
from specneed.stages.country.tables import OPERATOR, REAL_YEAR, quantity

_OFFERS_MHZ = np.arange(0, 401, 10.0)
_SPECTRUM = quantity("spectrum_mhz", "MHz", "Needed", "On air at the design site, eq. 5")
_SHORTFALL = quantity("shortfall_mhz", "MHz", "Shortfall", "New TDD spectrum beyond the holdings")
_OVERLOAD = (
    quantity("overloaded_pct", "%", "Sites overloaded", "Above the load limit, eq. 7"),
    quantity(
        "extra_sites",
        "sites",
        "Extra sites",
        "New sites that relieve every overloaded one, eq. 8; empty if no number will do",
        nullable=True,
    ),
)
SITE_NEED = Table(
    "site_need",
    "What each operator's busy sites need, against what it holds (eq. 1-8)",
    (
        REAL_YEAR,
        OPERATOR,
        quantity("mean_load_mbps", "Mbit/s", "Mean load", "A sector's downlink, eq. 2", symbol="L"),
        quantity("design_load_mbps", "Mbit/s", "Design load", "At the design percentile, eq. 3"),
        quantity("needed_mbps", "Mbit/s", "Capacity needed", "At the design site, eq. 4"),
        quantity("capacity_mbps", "Mbit/s", "Capacity held", "With all its bands", symbol="C"),
        _SPECTRUM,
        quantity("held_mhz", "MHz", "Held"),
        _SHORTFALL,
        quantity("limit_mbps", "Mbit/s", "Load limit", "With all its bands, eq. 6", symbol="x"),
        *_OVERLOAD,
    ),
)
FILLED_HOLDINGS = replace(
    HOLDINGS,
    columns=(*HOLDINGS.columns, quantity("used_mhz", "MHz", "Used", "At the design site, eq. 5")),
)
SITE_TOTALS = Table(
    "site_totals",
    "Over all operators, also in the years of a back-test",
    (REAL_YEAR, _SPECTRUM, _SHORTFALL),
    kept=False,
)
TRADE_OFF = Table(
    "trade_off",
    "New spectrum against new sites, in the last year",
    (
        REAL_YEAR,
        OPERATOR,
        quantity("new_mhz", "MHz", "New spectrum", "TDD, beyond its holdings", key=True),
        *_OVERLOAD,
    ),
)


def mean_loads(networks: pd.DataFrame, settings: BusyHourSettings) -> Floats:
    """For rows of `networks` with their year's `eb_per_year`."""
    national_mbps = equations.busy_hour_mbps(
        floats(networks, "eb_per_year"), settings.busy_hour_pct
    )
    sectors = floats(networks, "sites") * floats(networks, "sectors")
    share_pct = floats(networks, "share_pct")
    return equations.mean_load_mbps(national_mbps, share_pct, settings.downlink_pct, sectors)


def _overload(need: pd.DataFrame, capacity_mbps: Floats, settings: SiteSettings) -> pd.DataFrame:
    mean, spread = floats(need, "mean_load_mbps"), settings.spread
    limit = equations.load_limit_mbps(capacity_mbps, settings.max_load_pct, settings.user_mbps)
    with np.errstate(all="ignore"):  # for an operator without traffic
        overloaded = equations.overloaded_share(mean, limit, spread)
        extra = equations.extra_sites_per_site(mean, limit, spread)
    return need.assign(
        limit_mbps=limit,
        overloaded_pct=np.where(mean > 0, 100 * overloaded, 0),
        extra_sites=np.where(mean > 0, floats(need, "sites") * extra, 0),
    )


def _trade_off(need: pd.DataFrame, settings: SiteSettings) -> pd.DataFrame:
    last = np.flatnonzero(need["year"] == need.groupby(CASE)["year"].transform("max"))
    offers = need.take(np.repeat(last, len(_OFFERS_MHZ)))
    offers = offers.assign(new_mhz=np.tile(_OFFERS_MHZ, len(last)))
    added_mbps = floats(offers, "new_mhz") * floats(offers, "new_mbps_per_mhz")
    return _overload(offers, floats(offers, "capacity_mbps") + added_mbps, settings)


def _hopeless(need: pd.DataFrame, user_mbps: float) -> Iterator[tuple[int, str, str]]:
    rows = need[need["extra_sites"].isna()]
    for case, operator in rows[[CASE, "operator"]].drop_duplicates().to_numpy():
        years = rows.loc[(rows[CASE] == case) & (rows["operator"] == operator), "year"]
        when = " to ".join(map(str, dict.fromkeys([years.min(), years.max()])))
        yield (
            case,
            "no number of sites",
            f"no number of sites will do for {operator} in {when}: all that it holds gives even an"
            f" empty sector no more than the {user_mbps:g} Mbit/s of user_mbps",
        )


def load_sites(
    forecast: pd.DataFrame, networks: pd.DataFrame, holdings: pd.DataFrame, settings: SiteSettings
) -> Frames:
    year = look_up(networks, forecast, ["year"], "forecast")
    mean = mean_loads(networks.assign(eb_per_year=year["eb_per_year"]), settings)
    design = mean * equations.peak_factor(settings.spread, settings.design_percentile)
    needed = equations.needed_mbps(design, settings.max_load_pct, settings.user_mbps)

    # Eq. 5: each band takes what the lower ones leave, and new spectrum takes the rest.
    owner = find_rows(holdings, networks, ["year", "operator"])
    band_mbps, width_mhz = floats(holdings, "capacity_mbps"), floats(holdings, "width_mhz")
    lower_mbps = pd.Series(band_mbps).groupby(owner).cumsum().to_numpy() - band_mbps
    used_mhz = equations.used_mhz(needed[owner], lower_mbps, band_mbps, width_mhz)
    capacity, held, used = (
        np.bincount(owner, each, len(networks)).astype(np.float64)
        for each in (band_mbps, width_mhz, used_mhz)
    )
    new_efficiency = settings.new_efficiency_bps_per_hz * floats(year, "efficiency_factor")
    new_mbps_per_mhz = equations.new_mbps_per_mhz(new_efficiency, settings.tdd_downlink_pct)
    shortfall = np.where(at_most(needed, capacity), 0, (needed - capacity) / new_mbps_per_mhz)

    need = networks.assign(
        mean_load_mbps=mean,
        design_load_mbps=design,
        needed_mbps=needed,
        capacity_mbps=capacity,
        spectrum_mhz=used + shortfall,
        held_mhz=held,
        shortfall_mhz=shortfall,
        new_mbps_per_mhz=new_mbps_per_mhz,
    )
    years = Groups(need, [CASE, "year"])
    totals = years.keys.assign(
        spectrum_mhz=years.sum(used + shortfall), shortfall_mhz=years.sum(shortfall)
    )
    need = _overload(need, capacity, settings)[year["studied"]]
    return {
        "site_need": need,
        "holdings": holdings.assign(used_mhz=used_mhz),
        "site_totals": totals,
        "trade_off": _trade_off(need, settings),
        NOTES: notes(_hopeless(need, settings.user_mbps)),
    }


LOAD_SITES = Step(
    load_sites,
    inputs={"forecast": ALL, "networks": ALL, "holdings": ALL},
    outputs=(SITE_NEED, FILLED_HOLDINGS, SITE_TOTALS, TRADE_OFF),
    settings=SiteSettings,
    equations="1-8",
    when="operators",
    rows_per_partition=2_000,  # each becomes 100 terms of eq. 8 for each operator and offer
)
