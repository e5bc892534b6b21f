"""M.1768 with a spectral efficiency from an M.2101 simulation."""

from dataclasses import replace

from specneed.flows.methods.m1768 import flow as m1768
from specneed.flows.methods.m2101 import flow as m2101
from specneed.stages.m1768.compute_spectrum import COMPUTE_SPECTRUM
from specneed.stages.m1768.simulated import tables
from specneed.stages.m1768.simulated.check_simulation import CHECK_LAYERS, check_network
from specneed.stages.m1768.simulated.replace_efficiency import REPLACE_EFFICIENCY
from specneed.stages.m1768.simulated.settings import SimulatedM1768Settings, SimulationBlock

BLOCK, LINK = m1768.SIMULATION.name, m1768.SIMULATION.when

STEPS = (*(step.within(BLOCK, LINK) for step in m2101.EFFICIENCY_STEPS), REPLACE_EFFICIENCY)

(_CHECK_STUDY,) = m2101.CHECKS
CHECKS = (
    replace(_CHECK_STUDY, stage=check_network, settings=SimulationBlock).within(BLOCK, LINK),
    CHECK_LAYERS,
)

_HOST = m1768.METHOD
_STEP_4 = _HOST.steps.index(COMPUTE_SPECTRUM)
METHOD = replace(
    _HOST,
    settings=SimulatedM1768Settings,
    inputs=(
        *_HOST.inputs,
        replace(tables.LAYERS, optional=True),
        *(replace(table, name=f"{BLOCK}_{table.name}") for table in m2101.METHOD.inputs),
    ),
    steps=(*_HOST.steps[:_STEP_4], *STEPS, *_HOST.steps[_STEP_4:]),
    checks=(*_HOST.checks, *CHECKS),
    groups={**_HOST.groups, **{f"{BLOCK}.{group}": None for group in m2101.METHOD.groups}},
)
