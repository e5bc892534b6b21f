"""The flow that a schedule starts. Deployments name it by its path, so it must not move."""

from contextlib import chdir
from pathlib import Path

from prefect import flow

from specneed.flows.studies.opening import load_study
from specneed.flows.studies.running import run_loaded
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.orchestration.engine import Engine
from specneed.pipeline.orchestration.prefect_flow import PrefectTracker
from specneed.pipeline.orchestration.schedules import FLOW_NAME


@flow(name=FLOW_NAME)
def scheduled_run(
    study: str,
    overrides: list[str],
    folder: str,
    workspace: str,
    workers: int | None = None,
    cluster: str | None = None,
) -> str:
    """Read the study anew and run it. `folder` is where the schedule was added."""
    with chdir(folder if Path(folder).is_dir() else Path.cwd()):
        loaded = load_study(study, overrides)
    engine = Engine(Workspace(workspace), workers=workers, cluster=cluster)
    tracker = PrefectTracker(engine.workspace.prefect_home() / "storage")
    return engine.tracked(tracker, lambda: run_loaded(loaded, engine)).id
