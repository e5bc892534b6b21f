"""The scalar settings of M.1768, grouped by the step that uses them."""

from typing import Self

from pydantic import Field, model_validator

from specneed.pipeline.schema.settings import Settings

MOST_YEARS = 100


class YearSettings(Settings):
    first_year: int | None = Field(
        default=None, ge=1900, le=9999, description="With usage: the first year to derive"
    )
    last_year: int | None = Field(
        default=None, ge=1900, le=9999, description="With usage: the last year to derive"
    )

    @model_validator(mode="after")
    def _are_in_order(self) -> Self:
        if self.first_year and self.last_year and self.first_year > self.last_year:
            raise ValueError("first_year is after last_year; swap them")
        return self


class CapacitySettings(Settings):
    channel_kbps: float = Field(16, gt=0, description="Bit rate of one circuit channel r, kbit/s")


class Plausibility(Settings):
    busy_hour_pct: float = Field(
        default=10, ge=100 / 24, le=100, description="The busy hour's share of a day's traffic, %"
    )
    days_per_month: float = Field(default=30, gt=0, le=31, description="Such days in a month")
    max_gb_per_user_month: float = Field(default=100, gt=0, description="Warn above this many GB")
    max_tb_per_km2_month: float = Field(
        default=3000, gt=0, description="Warn above this many TB/km²"
    )
    max_offloaded_pct: float = Field(
        default=90,
        ge=0,
        le=100,
        description="Warn if RATG3 carries more of an environment's traffic, %",
    )


class MarginSettings(Settings):
    fsu_margin: float = Field(1, ge=1, description="Factor for imperfect FSU, eq. 45")


class AggregationSettings(MarginSettings):
    available_mhz: float | None = Field(
        None, ge=0, description="Spectrum available, MHz; gives the surplus or shortfall"
    )
    plausibility: Plausibility = Field(default_factory=Plausibility)


class M1768Settings(YearSettings, CapacitySettings, AggregationSettings):
    pass
