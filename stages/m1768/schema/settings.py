"""The scalar settings of M.1768, grouped by the step that uses them."""

from typing import Self

from pydantic import Field, model_validator

from specneed.pipeline.schema.settings import Settings

MOST_YEARS = 100


class YearSettings(Settings):
    first_year: int | None = Field(
        default=None,
        ge=1900,
        le=9999,
        title="First year",
        description="With usage: the first year to derive",
    )
    last_year: int | None = Field(
        default=None,
        ge=1900,
        le=9999,
        title="Last year",
        description="With usage: the last year to derive",
    )

    @model_validator(mode="after")
    def _are_in_order(self) -> Self:
        if self.first_year and self.last_year and self.first_year > self.last_year:
            raise ValueError("first_year is after last_year; swap them")
        return self


class CountingSettings(Settings):
    mobile_only: bool = Field(
        default=False,
        title="Traffic of mobile networks alone",
        description=(
            "The traffic is counted on mobile networks alone, as operators' statistics are, so"
            " none of it goes to RATG3 or to hot spots"
        ),
    )


class CapacitySettings(Settings):
    channel_kbps: float = Field(
        16,
        gt=0,
        title="Circuit channel rate",
        description="Bit rate of one circuit channel r, kbit/s",
    )


class Plausibility(Settings):
    busy_hour_pct: float = Field(
        default=10,
        ge=100 / 24,
        le=100,
        title="Busy hour's share",
        description="The busy hour's share of a day's traffic, %",
    )
    days_per_month: float = Field(
        default=30, gt=0, le=31, title="Days a month", description="Such days in a month"
    )
    max_gb_per_user_month: float = Field(
        default=100, gt=0, title="Most GB per user", description="Warn above this many GB"
    )
    max_tb_per_km2_month: float = Field(
        default=3000, gt=0, title="Most TB per km²", description="Warn above this many TB/km²"
    )
    max_offloaded_pct: float = Field(
        default=90,
        ge=0,
        le=100,
        title="Most offloaded",
        description="Warn if RATG3 carries more of an environment's traffic, %",
    )
    min_gb_per_user_month: float = Field(
        default=0.2, ge=0, title="Least GB per user", description="Warn below this many GB"
    )
    min_population: float = Field(
        default=10_000,
        ge=0,
        title="Fewest people",
        description="Warn if usage has fewer people in all",
    )
    min_penetration_pct: float = Field(
        default=10,
        ge=0,
        title="Fewest subscriptions",
        description="Warn below this many per 100 people",
    )
    max_penetration_pct: float = Field(
        default=500,
        gt=0,
        title="Most subscriptions",
        description="Warn above this many per 100 people",
    )
    density: bool = Field(
        default=True,
        title="Check the density",
        description="Warn of a density that does not suit its teledensity",
    )


class PlausibilitySettings(Settings):
    plausibility: Plausibility = Field(default_factory=Plausibility, title="Plausibility")


class MarginSettings(Settings):
    fsu_margin: float = Field(
        1, ge=1, title="FSU margin", description="Factor for imperfect FSU, eq. 45"
    )


class AggregationSettings(PlausibilitySettings, MarginSettings):
    available_mhz: float | None = Field(
        None,
        ge=0,
        title="Available spectrum",
        description="Spectrum available, MHz; gives the surplus or shortfall",
    )


class M1768Settings(YearSettings, CountingSettings, CapacitySettings, AggregationSettings):
    pass
