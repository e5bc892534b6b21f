"""The settings of an M.2091 study, split by the step that uses them."""

from typing import Literal

from pydantic import Field

from specneed.pipeline.schema.settings import Settings


class Counting(Settings):
    duplicate_records: Literal["refuse", "keep", "drop"] = Field(
        "refuse",
        title="Duplicate records",
        description="What to do with a record that equals another in every column",
    )


class Averaging(Counting):
    period_hours: int | None = Field(
        None,
        ge=1,
        title="Hours that the records cover",
        description="The hours that the records cover; from their times if left out",
    )


class Growth(Settings):
    growth_pct: float = Field(
        ge=-100,
        le=100_000,
        title="Growth of the fleet",
        description="G_a, the expected change in the number of aircraft, in %",
    )
    peak_factor: float = Field(
        ge=1,
        le=10_000,
        title="Peak factor",
        description="hs, the ratio of peak to mean data rate in the busy hour",
    )
    traffic_factor: float = Field(
        1.0,
        ge=0,
        le=1e9,
        title="Traffic",
        json_schema_extra={"unit": "×"},
        description="A factor on all traffic, voice and data alike",
    )


class Blocking(Settings):
    blocking_pct: float = Field(
        1.0,
        gt=0,
        lt=100,
        title="Blocking target",
        description="Grade of service of circuit services, in %; ICAO asks for 1",
    )
    minimum_without_traffic: bool = Field(
        False,
        title="Minimum channels without traffic",
        description="Whether min_channels also holds for a service that a GES has no traffic of",
    )


class Broadband(Settings):
    broadband_carrier_khz: float = Field(
        200.0,
        gt=0,
        title="Broadband carrier",
        description="Xf, the width of a whole broadband carrier, in kHz",
    )
    broadband_return_carrier_khz: float | None = Field(
        None,
        gt=0,
        title="Broadband return carrier",
        description="Xr, in kHz; the same as broadband_carrier_khz if left out",
    )


class Study(Averaging, Broadband, Blocking, Growth):
    """All of them."""
