"""The settings of `country`, grouped by the steps that use them.

docs/country.md gives the evidence for each default.
"""

from typing import Self

from pydantic import Field, model_validator

from specneed.pipeline.schema.settings import Settings

MOST_YEARS = 100


class BaseYear(Settings):
    base_year: int = Field(
        default=2024,
        ge=1900,
        le=9999,
        title="Base year",
        description="The year of the sites and efficiencies, and from which growth_ratio scales",
    )


class YearSettings(BaseYear):
    first_year: int = Field(
        default=2024, ge=1900, le=9999, title="First year", description="The first year studied"
    )
    last_year: int = Field(
        default=2032, ge=1900, le=9999, title="Last year", description="The last year studied"
    )
    growth_pct: float = Field(
        default=18,
        gt=-100,
        le=1000,
        title="Traffic growth",
        description="Yearly growth of the traffic after its last row, %",
    )
    forecast_factor: float = Field(
        default=1,
        gt=0,
        title="Factor on the forecast",
        description="Multiplies the traffic of every year after base_year",
    )
    site_growth_pct: float = Field(
        default=0, gt=-100, le=1000, title="Site growth", description="Yearly growth of sites, %"
    )
    efficiency_growth_pct: float = Field(
        default=0,
        gt=-100,
        le=1000,
        title="Efficiency growth",
        description="Yearly growth of every spectral efficiency, %",
    )

    @model_validator(mode="after")
    def _are_in_order(self) -> Self:
        span = f"first_year is {self.first_year} and last_year is {self.last_year}"
        if self.first_year > self.last_year:
            raise ValueError(f"{span}; give both, in this order")
        if self.last_year - self.first_year >= MOST_YEARS:
            raise ValueError(f"{span}; the limit is {MOST_YEARS} years")
        return self


class BusyHourSettings(Settings):
    busy_hour_pct: float = Field(
        default=7,
        ge=100 / 24,
        le=100,
        title="Busy hour's share",
        description="The busy hour's share of a day's traffic, %",
    )
    downlink_pct: float = Field(
        default=92,
        gt=1,
        le=100,
        title="Downlink share",
        description="The downlink's share of the traffic, %",
    )


class LoadSettings(BusyHourSettings):
    spread: float = Field(
        default=0.8,
        ge=0,
        le=3,
        title="Spread of load over sites",
        description="Standard deviation σ of the logarithm of a sector's load",
    )
    design_percentile: float = Field(
        default=95,
        ge=50,
        lt=100,
        title="Design percentile",
        description="The share of sites whose load must be met, %",
    )


class TddSettings(Settings):
    tdd_downlink_pct: float = Field(
        default=75,
        gt=1,
        le=100,
        title="TDD downlink time",
        description="The share of a TDD band's time that is downlink, %",
    )


class BandSettings(TddSettings):
    efficiency_below_3ghz_bps_per_hz: float = Field(
        default=1.7,
        gt=0,
        title="Efficiency below 3 GHz",
        description="For a band below 3 GHz that states no efficiency, bit/s/Hz a sector",
    )
    efficiency_from_3ghz_bps_per_hz: float = Field(
        default=5,
        gt=0,
        title="Efficiency from 3 GHz",
        description="For a higher band that states no efficiency, bit/s/Hz a sector",
    )


class SiteSettings(LoadSettings, TddSettings):
    user_mbps: float = Field(
        default=30,
        ge=0,
        title="User's speed",
        description="The speed that a user should get in the busy hour, Mbit/s",
    )
    max_load_pct: float = Field(
        default=70,
        gt=1,
        le=100,
        title="Load ceiling",
        description="The most that a sector may carry, % of its capacity",
    )
    new_efficiency_bps_per_hz: float = Field(
        default=5,
        gt=0,
        title="Efficiency of new spectrum",
        description="Of TDD spectrum beyond the holdings, bit/s/Hz a sector",
    )


class VoiceSettings(BaseYear):
    voice_mhz: float = Field(
        default=0,
        ge=0,
        title="Spectrum for voice",
        description="growth_ratio: the part of the spectrum in use that does not grow, MHz",
    )


class DensitySettings(Settings):
    suburban_people_per_km2: float = Field(
        default=300,
        gt=0,
        title="Suburban from",
        description="m1768: a district is suburban from this density, people/km²",
    )
    dense_urban_people_per_km2: float = Field(
        default=1500,
        gt=0,
        title="Dense urban from",
        description="m1768: a district is dense urban from this density, people/km²",
    )

    @model_validator(mode="after")
    def _rise(self) -> Self:
        if self.suburban_people_per_km2 > self.dense_urban_people_per_km2:
            raise ValueError("suburban_people_per_km2 is above dense_urban_people_per_km2")
        return self


class CellSettings(Settings):
    m1768_efficiency_bps_per_hz: float = Field(
        default=1.7,
        gt=0,
        title="Efficiency in M.1768",
        description="m1768: of every macro cell, bit/s/Hz",
    )
    m1768_min_deployment_mhz: float = Field(
        default=10,
        ge=0,
        title="Minimum deployment in M.1768",
        description="m1768: the least that an operator deploys, MHz",
    )
    m1768_granularity_mhz: float = Field(
        default=5,
        gt=0,
        title="Granularity in M.1768",
        description="m1768: the step above that least, MHz",
    )


class CountrySettings(
    CellSettings, DensitySettings, VoiceSettings, BandSettings, SiteSettings, YearSettings
):
    pass
