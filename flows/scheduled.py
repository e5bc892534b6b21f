"""The flow that a schedule starts. Deployments name it by its path, so it must not move."""

from contextlib import chdir
from pathlib import Path

from prefect import flow
from prefect.runtime import flow_run

from specneed.flows.studies.opening import load_study
from specneed.flows.studies.running import run_loaded
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.orchestration.engine import Engine
from specneed.pipeline.orchestration.tracking import publishing_result


@flow(name="specneed-scheduled")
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
    engine.flow_run_id = str(flow_run.get_id())
    return publishing_result(lambda: run_loaded(loaded, engine)).id
