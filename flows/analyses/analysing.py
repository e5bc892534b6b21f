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
from specneed.pipeline.study.edits import ACTIONS
from specneed.pipeline.study.layers import flattened
from specneed.pipeline.study.overrides import split_override
from specneed.pipeline.study.scenarios import Study, StudyFile

ANALYSES = ("sensitivity", "uncertainty", "solve")


def _with_distributions(
    study: StudyLike | StudyFile,
    arguments: Sequence[str],
    request: Mapping[str, Any],
    frames: Mapping[str, Any] | None,
) -> tuple[Study, Mapping[str, Any]]:
    """The study with its ordinary overrides, and the request with the distributions."""
    overrides, typed = split_distributions(arguments)
    loaded = load_study(study, overrides, frames)
    stated = loaded.file.content.get("uncertainty") or {}
    if not isinstance(stated, dict):
        cause = "uncertainty: expected lines of the form `KEY: uniform(0.8,1.2)` under it"
        raise InputError(Problem(cause, loaded.file.name))
    given = {**dict(flattened(stated)), **request.get("distributions", {}), **typed}
    request = {**request, "distributions": given}
    # A sample's edits stand where they were typed among the others, as they would for `run`.
    edits = [each for each in arguments if each.partition(".")[0] in ACTIONS]
    if typed and edits:
        others = [each for each in overrides if each not in edits]
        own = load_study(loaded.file, others, frames).scenarios[0].edits
        keys = dict.fromkeys([*(split_override(each)[0] for each in edits), *given])
        request["order"] = [key for key in keys if all(key != edit.key for edit in own)]
    return loaded, request


def analyse(
    kind: str,
    study: StudyLike | StudyFile,
    overrides: Sequence[str],
    engine: Engine,
    request: Mapping[str, Any],
    frames: Mapping[str, Any] | None = None,
) -> Run:
    """`request` holds `scope` and `available`, and the arguments of that analysis's `prepare`."""
    if kind == "uncertainty":
        loaded, request = _with_distributions(study, overrides, request, frames)
    else:
        loaded = load_study(study, overrides, frames)
    prepare = importlib.import_module(f"specneed.flows.analyses.{kind}").prepare
    return run_analysis(kind, loaded, engine, request, prepare)
