"""M.2101's settings, as a block of those of M.1768."""

from typing import Literal

from pydantic import Field

from specneed.pipeline.schema.settings import Settings
from specneed.stages.m1768.schema.settings import M1768Settings
from specneed.stages.m2101.schema.settings import Count, Simulation


class SimulationBlock(Count, Simulation):
    # M.1768 has one efficiency for both directions, so no default may choose between them.
    link: Literal["downlink", "uplink"] = Field(
        description="The direction whose efficiency stands for both"
    )
    role: Literal["victim", "alone"] = Field(
        default="victim", description="IMT suffers `simulation_interferers`, or has the band alone"
    )
    keep_links: bool = Field(
        default=False, description="Whether to fill the table `simulation_link_samples`"
    )


class Simulating(Settings):
    simulation: SimulationBlock | None = Field(
        default=None, description="The M.2101 simulation that gives `simulation_layers` its value"
    )


class SimulatedM1768Settings(Simulating, M1768Settings):
    pass
