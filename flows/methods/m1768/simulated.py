"""M.1768 with a spectral efficiency from an M.2101 simulation."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from specneed.flows.methods.m1768 import flow as m1768
from specneed.flows.methods.m2101 import flow as m2101
from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.review import Given
from specneed.stages.m1768.checks.review_study import review_study
from specneed.stages.m1768.compute_spectrum import COMPUTE_SPECTRUM
from specneed.stages.m1768.simulated import tables
from specneed.stages.m1768.simulated.check_simulation import CHECK_LAYERS, check_network
from specneed.stages.m1768.simulated.replace_efficiency import REPLACE_EFFICIENCY
from specneed.stages.m1768.simulated.settings import SimulatedM1768Settings, SimulationBlock
from specneed.stages.m2101.checks.corrections import corrections_within
from specneed.stages.m2101.checks.doubts import review_study as review_network
from specneed.stages.m2101.schema.settings import Study

BLOCK, LINK = m1768.SIMULATION.name, m1768.SIMULATION.when

STEPS = (*(step.within(BLOCK, LINK) for step in m2101.EFFICIENCY_STEPS), REPLACE_EFFICIENCY)

(_CHECK_STUDY,) = m2101.CHECKS
CHECKS = (
    replace(_CHECK_STUDY, stage=check_network, settings=SimulationBlock).within(BLOCK, LINK),
    CHECK_LAYERS,
)


def _review(settings: Any, given: Given, edited: Collection[str]) -> Iterator[Problem | str]:
    yield from review_study(settings, given, edited)
    if settings.simulation is not None:
        network = Study.model_construct(**dict(settings.simulation))
        yield from map(STEPS[0].attributed, review_network(network, given, prefix=f"{BLOCK}."))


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
    review=_review,
    corrections=(*_HOST.corrections, *corrections_within(BLOCK)),
    groups={**_HOST.groups, **{f"{BLOCK}.{group}": None for group in m2101.METHOD.groups}},
)
