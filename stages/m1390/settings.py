"""The settings of an M.1390 study, split by the step that uses them."""

from pydantic import Field

from specneed.pipeline.schema.settings import Settings


class Reuse(Settings):
    group_size: int = Field(
        ge=1,
        le=1000,
        title="Cells in a reuse group",
        description="Cells in a frequency reuse group",
    )


class Operators(Settings):
    operators: int = Field(
        1, ge=1, le=1000, title="Operators", description="Networks that share the users equally"
    )
    beta: float | None = Field(
        None,
        ge=1,
        le=1000,
        title="Adjustment factor β",
        description="The adjustment factor β; from eq. 13 if left out",
    )


class Band(Operators):
    available_mhz: float | None = Field(
        None,
        gt=0,
        title="Available spectrum",
        description="A band, in MHz, for which to count the users that it serves",
    )


class Study(Band, Reuse):
    """All of them."""
