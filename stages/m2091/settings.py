"""The settings of an M.2091 study, split by the step that uses them."""

from typing import Literal

from pydantic import Field

from specneed.pipeline.schema.settings import Settings


class Counting(Settings):
    duplicate_records: Literal["refuse", "keep", "drop"] = Field(
        "refuse", description="What to do with a record that equals another in every column"
    )


class Growth(Settings):
    growth_pct: float = Field(
        ge=-100, le=100_000, description="G_a, the expected change in the number of aircraft, in %"
    )
    peak_factor: float = Field(
        ge=1, le=10_000, description="hs, the ratio of peak to mean data rate in the busy hour"
    )


class Blocking(Settings):
    blocking_pct: float = Field(
        1.0, gt=0, lt=100, description="Grade of service of circuit services, in %; ICAO asks for 1"
    )


class Broadband(Settings):
    broadband_carrier_khz: float = Field(
        200.0, gt=0, description="Xf, the width of a whole broadband carrier, in kHz"
    )
    broadband_return_carrier_khz: float | None = Field(
        None, gt=0, description="Xr, in kHz; the same as broadband_carrier_khz if left out"
    )


class Study(Counting, Broadband, Blocking, Growth):
    """All of them."""
