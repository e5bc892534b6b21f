"""Runs a study: checks it, takes it through its steps, and stores the run."""

import tempfile
import time
from collections.abc import Mapping, Sequence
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


def run_loaded(loaded: Study, engine: Engine) -> Run:
    started = time.perf_counter()
    with engine.working():
        computation = engine.checked(loaded)

        def compute_and_store() -> Run:
            engine.compute(computation.runner)
            if not computation.succeeded:
                refuse_failed(computation.members)
            with drafting_run(engine.workspace, "run", loaded.method.name) as draft:
                add_outputs(draft, computation, engine.workers)
                describe(draft, computation, engine.provenance(started))
            if failures := computation.failures():
                bad_input = not any(member.error for member in computation.members)
                raise SweepError(draft.run, failures, bad_input)
            return draft.run

        return engine.as_flow(loaded, compute_and_store, computation.runner)
