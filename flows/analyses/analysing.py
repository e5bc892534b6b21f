"""Starts an analysis of a study."""

import importlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import dropwhile, zip_longest
from typing import Any

from specneed.flows.analyses.probe import run_analysis
from specneed.flows.analyses.uncertainty import split_distributions
from specneed.flows.studies import StudyLike
from specneed.flows.studies.opening import load_study
from specneed.pipeline.orchestration.engine import Engine
from specneed.pipeline.runs.stored import Run
from specneed.pipeline.schema.errors import InputError, Problem
from specneed.pipeline.study.edits import ACTIONS, Edit, overridden
from specneed.pipeline.study.layers import flattened
from specneed.pipeline.study.overrides import split_override
from specneed.pipeline.study.scenarios import StudyFile

ANALYSES = ("sensitivity", "uncertainty", "solve")


def _distributions(file: StudyFile) -> dict[str, Any]:
    stated = file.content.get("uncertainty") or {}
    if not isinstance(stated, dict):
        cause = "uncertainty: expected lines of the form `KEY: uniform(0.8,1.2)` under it"
        raise InputError(Problem(cause, file.name))
    return dict(flattened(stated))


def _order(own: Sequence[Edit], keys: Iterable[str]) -> list[str]:
    """The keys of the edits as `run` would order them, from the first that is not the study's."""
    paths = (key.split(".") for key in dict.fromkeys(keys))
    later = [
        Edit(p[0], p[1], tuple(p[2:-1]), p[-1], None) for p in paths if p[0] in ACTIONS and p[2:]
    ]
    pairs = zip_longest(overridden(own, later), own)
    rest = dropwhile(lambda pair: pair[0] and pair[1] and pair[0].key == pair[1].key, pairs)
    return [edit.key for edit, _ in rest if edit]


def analyse(
    kind: str,
    study: StudyLike | StudyFile,
    overrides: Sequence[str],
    engine: Engine,
    request: Mapping[str, Any],
    frames: Mapping[str, Any] | None = None,
) -> Run:
    """`request` holds `scope` and `available`, and the arguments of that analysis's `prepare`."""
    plain, typed = split_distributions(overrides) if kind == "uncertainty" else (overrides, {})
    loaded = load_study(study, plain, frames)
    varied = [request.get("key") or ""]
    if kind == "uncertainty":
        given = {**_distributions(loaded.file), **request.get("distributions", {}), **typed}
        request, varied = {**request, "distributions": given}, list(given)
    # What is varied stands among the typed edits as it would for `run`. A stored study no longer
    # shows which were typed, so the request keeps their order.
    edits = [each for each in overrides if each.partition(".")[0] in ACTIONS]
    if edits and any(varied):
        others = [each for each in plain if each not in edits]
        own = load_study(loaded.file, others, frames).scenarios[0].edits
        keys = [*(split_override(each)[0] for each in edits), *varied]
        request = {**request, "order": _order(own, keys)}
    prepare = importlib.import_module(f"specneed.flows.analyses.{kind}").prepare
    return run_analysis(kind, loaded, engine, request, prepare)
