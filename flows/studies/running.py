"""Runs a study: checks it, takes it through its steps, and stores the run."""

import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from specneed.flows.studies import StudyLike
from specneed.flows.studies.opening import load_study
from specneed.pipeline.cache.store import Store
from specneed.pipeline.compute.computation import Computation, refuse_failed
from specneed.pipeline.inputs.cores import Cores, usable_cores
from specneed.pipeline.orchestration.engine import Engine
from specneed.pipeline.runs.stored import Run
from specneed.pipeline.runs.writer import add_outputs, describe, drafting_run
from specneed.pipeline.schema.errors import SweepError
from specneed.pipeline.study.scenarios import Study


def check_study(study: StudyLike, overrides: Sequence[str]) -> Computation:
    """Validate every input, and leave nothing behind."""
    loaded = load_study(study, overrides)
    with tempfile.TemporaryDirectory(prefix="specneed-") as folder:
        return Computation(loaded, Store(Path(folder)), Cores(usable_cores()))


def run_study(
    study: StudyLike,
    overrides: Sequence[str],
    engine: Engine,
    frames: Mapping[str, Any] | None = None,
) -> Run:
    return run_loaded(load_study(study, overrides, frames), engine)


def _refined(done: Computation, engine: Engine) -> Computation | None:
    scenarios = done.refined(engine.progress.say)
    return engine.checked(replace(done.study, scenarios=scenarios)) if scenarios else None


def _store(done: Computation, engine: Engine, started: float) -> Run:
    if not done.succeeded:
        refuse_failed(done.members)
    with drafting_run(engine.workspace, "run", done.study.method.name) as draft:
        add_outputs(draft, done, engine.workers)
        describe(draft, done, engine.provenance(started))
    if failures := done.failures():
        raise SweepError(draft.run, failures, not any(member.error for member in done.members))
    return draft.run


def run_loaded(loaded: Study, engine: Engine) -> Run:
    started = time.perf_counter()
    next_round = lru_cache(1)(partial(_refined, engine=engine))
    with engine.working():
        first = engine.checked(loaded)
        # Past the rounds that are cached, to see whether a flow is needed.
        refines = loaded.method.refine
        while refines and engine.is_cached(first.runner) and (more := next_round(first)):
            first = more

        def compute_and_store() -> Run:
            computation = first
            engine.compute(computation.runner)
            while more := next_round(computation):
                computation = more
                engine.compute(computation.runner)
            return _store(computation, engine, started)

        return engine.as_flow(loaded, compute_and_store, first.runner)
