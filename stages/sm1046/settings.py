"""The settings of an SM.1046 study."""

from pydantic import Field

from specneed.pipeline.schema.settings import Settings


class Comparison(Settings):
    reference: str = Field(
        title="Reference system", description="The system that the others are compared with"
    )
