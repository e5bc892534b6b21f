"""The settings of an M.1391 study."""

from pydantic import Field

from specneed.pipeline.schema.settings import Settings


class Study(Settings):
    """Every other figure belongs to a forecast or a carrier."""

    traffic_factor: float = Field(
        1.0,
        ge=0,
        le=1e9,
        title="Traffic",
        json_schema_extra={"unit": "×"},
        description="A factor on every forecast, in Mbyte or minutes",
    )
