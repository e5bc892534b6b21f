"""Starts an analysis of a study."""

import importlib
from collections.abc import Mapping, Sequence
from typing import Any

from specneed.flows.analyses.probe import run_analysis
from specneed.flows.analyses.uncertainty import split_distributions
from specneed.flows.studies import StudyLike
from specneed.flows.studies.opening import load_study
from specneed.pipeline.orchestration.engine import Engine
from specneed.pipeline.runs.stored import Run
from specneed.pipeline.schema.errors import InputError, Problem
from specneed.pipeline.study.layers import flattened

ANALYSES = ("sensitivity", "uncertainty", "solve")


def analyse(
    kind: str,
    study: StudyLike,
    overrides: Sequence[str],
    engine: Engine,
    request: Mapping[str, Any],
    frames: Mapping[str, Any] | None = None,
) -> Run:
    """`request` holds `scope`, and the arguments of that analysis's `prepare`."""
    typed: dict[str, str] = {}
    if kind == "uncertainty":
        overrides, typed = split_distributions(overrides)
    loaded = load_study(study, overrides, frames)
    if kind == "uncertainty":
        stated = loaded.file.content.get("uncertainty") or {}
        if not isinstance(stated, dict):
            cause = "uncertainty: expected lines of the form `KEY: uniform(0.8,1.2)` under it"
            raise InputError(Problem(cause, loaded.file.name))
        given = {**dict(flattened(stated)), **request.get("distributions", {}), **typed}
        request = {**request, "distributions": given}
    prepare = importlib.import_module(f"specneed.flows.analyses.{kind}").prepare
    return run_analysis(kind, loaded, engine, request, prepare)
