"""M.1768 with a spectral efficiency from an M.2101 simulation."""

from dataclasses import replace

from specneed.flows.methods.m1768 import flow as m1768
from specneed.flows.methods.m2101 import flow as m2101
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, Step
from specneed.stages.m1768.compute_spectrum import compute_spectrum
from specneed.stages.m1768.simulated import tables
from specneed.stages.m1768.simulated.check_simulation import check_layers, check_network
from specneed.stages.m1768.simulated.replace_efficiency import replace_efficiency
from specneed.stages.m1768.simulated.settings import (
    SimulatedM1768Settings,
    Simulating,
    SimulationBlock,
)

BLOCK, LINK = m1768.SIMULATION.name, m1768.SIMULATION.when

STEPS = (
    *(step.within(BLOCK, LINK) for step in m2101.EFFICIENCY_STEPS),
    Step(
        replace_efficiency,
        inputs={"capacity": ("mode",), "efficiency": ALL, LINK: ALL, "simulation_efficiency": ALL},
        outputs=(tables.EFFICIENCY, tables.REPLACED),
        per=m1768.PLACE,
        when=LINK,
    ),
)

(_CHECK_STUDY,) = m2101.CHECKS
CHECKS = (
    replace(_CHECK_STUDY, stage=check_network, settings=SimulationBlock).within(BLOCK, LINK),
    Step(
        check_layers,
        inputs={"market": m1768.PLACE, LINK: ALL_WITH_ROW, "efficiency": ALL, "cells": ALL},
        per=m1768.PLACE,
        settings=Simulating,
        when=LINK,
    ),
)

_HOST = m1768.METHOD
_STEP_4 = [step.stage for step in _HOST.steps].index(compute_spectrum)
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
