"""The settings of the other system, of the path to it, and of its protection."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from specneed.pipeline.schema.settings import Settings

FARTHEST_M = 15_000_000.0  # along the ground, short of the antipode where bearings lose meaning
HIGHEST_M = 2e9  # beyond the Sun-Earth Lagrange points

OutdoorModel = Literal["uma", "umi", "rma", "free_space", "table"]


def _within(default: float | None, least: float, most: float, description: str) -> Any:
    return Field(default=default, ge=least, le=most, description=description)


class ExternalPath(Settings):
    path_loss: OutdoorModel = Field(
        default="free_space", description="Model between IMT and the other"
    )
    clutter: Literal["none", "terrestrial", "slant"] = Field(
        default="none", description="P.2108 at the IMT end: section 3.2 or 3.3"
    )
    clutter_pct: float = _within(100, 0, 100, "Share of the IMT ends that stand in clutter (%)")
    extra_loss_db: float = _within(0, 0, 300, "Polarisation, gases, the other's feeder (dB)")


class Victim(Settings):
    x_m: float = _within(5000, -FARTHEST_M, FARTHEST_M, "East of the centre, on the ground (m)")
    y_m: float = _within(0, -FARTHEST_M, FARTHEST_M, "North of the centre, on the ground (m)")
    height_m: float = _within(30, 0.1, HIGHEST_M, "Height or altitude (m)")
    seen_at_deg: float | None = _within(
        None, 0, 90, "Moves it along its bearing until the centre sees it this high (deg)"
    )
    frequency_mhz: float | None = _within(None, 30, 300_000, "Centre; empty is IMT's (MHz)")
    bandwidth_mhz: float | None = _within(None, 1e-6, 50_000, "Width; empty is IMT's (MHz)")
    acs_db: float | None = _within(None, 0, 300, "Rejection of what lies outside its band (dB)")
    fdr_db: float | None = _within(None, 0, 300, "One FDR or ACIR in place of the bands (dB)")
    pattern: str = Field(
        default="omni", description="omni, fixed, or a name in the table `patterns`"
    )
    gain_dbi: float = _within(0, -100, 100, "Peak gain (dBi)")
    beamwidth_deg: float | None = _within(None, 0.001, 360, "Fixed beam: 3 dB width (deg)")
    side_lobe_db: float | None = _within(None, 0, 200, "Fixed beam: floor below the peak (dB)")
    bearing_deg: float | None = _within(
        None, -360, 360, "Pointing, clockwise from north; empty is at the centre (deg)"
    )
    elevation_deg: float | None = _within(
        None, -90, 90, "Pointing, above its horizon; empty is at the centre (deg)"
    )
    noise_temperature_k: float = _within(290, 0.1, 1e7, "System noise temperature (K)")


class Criterion(Settings):
    i_over_n_db: float = _within(-6, -100, 100, "I/N that protects the victim, to 0.01 dB (dB)")
    allowed_pct: float = _within(1, 1e-6, 99, "Share of the samples that may exceed it (%)")
    confidence_pct: float = _within(95, 50, 99.9999, "Level of the confidence interval (%)")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if abs(self.i_over_n_db - round(self.i_over_n_db, 2)) > 1e-9:
            raise ValueError("give i_over_n_db to at most two decimals")
        return self


class ExternalScene(Settings):
    """What a snapshot needs to know of the other system."""

    victim: Victim = Field(default_factory=Victim)
    external_path: ExternalPath = Field(default_factory=ExternalPath)


class Spreading(Settings):
    """What the sum over many networks needs."""

    victim: Victim = Field(default_factory=Victim)


class Percentiles(Settings):
    report_percentiles: tuple[Annotated[float, Field(ge=1e-6, le=100 - 1e-6)], ...] = Field(
        default=(1, 5, 10, 25, 50, 75, 90, 95, 99),
        min_length=1,
        max_length=1000,
        description="Rows of the table `percentiles` (%)",
    )


class Judging(Settings):
    criterion: Criterion = Field(default_factory=Criterion)


class ExternalStudy(Judging, Percentiles, Spreading):
    """What only the steps after the snapshots need."""
