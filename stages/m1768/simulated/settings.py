"""M.2101's settings, as a block of those of M.1768."""

from typing import Any, Literal

from pydantic import Field, field_validator

from specneed.pipeline.schema.settings import Settings
from specneed.stages.m1768.schema.settings import M1768Settings
from specneed.stages.m2101.schema.settings import Count, Load, Simulation


class SimulationBlock(Count, Simulation):
    # M.1768 has one efficiency for both directions, so no default may choose between them.
    link: Literal["downlink", "uplink"] = Field(
        title="Link", description="The direction whose efficiency stands for both"
    )
    role: Literal["victim", "alone"] = Field(
        default="victim",
        title="Role of IMT",
        description="IMT suffers `simulation_interferers`, or has the band alone",
    )
    load: Load = Field(default_factory=lambda: Load(pct=100), title="Load")
    keep_links: bool = Field(
        default=False,
        title="Keep the links",
        description="Whether to fill the table `simulation_link_samples`",
    )

    @field_validator("load", mode="before")
    @classmethod
    def _is_full_unless_stated(cls, load: Any) -> Any:
        """Section 3.4.4 defines the efficiency of a fully loaded network."""
        unstated = isinstance(load, dict) and load.get("up_to_pct") is None
        return {"pct": 100, **load} if unstated else load


class Simulating(Settings):
    simulation: SimulationBlock | None = Field(
        default=None,
        title="Simulation",
        description="The M.2101 simulation that gives `simulation_layers` its value",
    )


class SimulatedM1768Settings(Simulating, M1768Settings):
    pass
