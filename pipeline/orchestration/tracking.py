"""The Prefect side of a run: one flow, with one cached task for each step."""

import json
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import httpx
from prefect import flow, task
from prefect import settings as prefect_settings
from prefect.artifacts import create_table_artifact
from prefect.client.orchestration import get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.runtime import flow_run
from prefect.states import Completed

from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.compute.executors import Executor
from specneed.pipeline.compute.progress import Progress
from specneed.pipeline.compute.runner import Runner, StepRun
from specneed.pipeline.runs.stored import Run
from specneed.pipeline.schema.errors import OperationError, SweepError
from specneed.pipeline.study.scenarios import Study

_MOST_ARTIFACT_ROWS = 1_000
_DRAIN_TIMEOUT_S = 10


@contextmanager
def _quiet_console() -> Iterator[None]:
    """Prefect logs a traceback for every refused input. Its logs still reach the server."""
    loggers = [logging.getLogger(), logging.getLogger("prefect")]
    handlers = [h for each in loggers for h in each.handlers if "Prefect" in type(h).__name__]
    levels = [handler.level for handler in handlers]
    for handler in handlers:
        handler.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for handler, level in zip(handlers, levels, strict=True):
            handler.setLevel(level)


@contextmanager
def connected(workspace: Workspace, url: str) -> Iterator[None]:
    """Set in the context too, since the calling program may have imported Prefect before."""
    updates: dict[Any, Any] = {
        prefect_settings.PREFECT_API_URL: url,
        prefect_settings.PREFECT_LOCAL_STORAGE_PATH: workspace.prefect / "storage",
    }
    if secret := os.environ.get("PREFECT_SERVER_API_AUTH_STRING"):
        updates[prefect_settings.PREFECT_API_AUTH_STRING] = os.environ.get(
            "PREFECT_API_AUTH_STRING", secret
        )
    with prefect_settings.temporary_settings(updates), _quiet_console():
        try:
            with get_client(sync_client=True) as client:
                client.hello()
            yield
        except httpx.HTTPError as error:
            refused = isinstance(error, httpx.HTTPStatusError) and error.response.status_code == 401
            reason = "set PREFECT_API_AUTH_STRING or PREFECT_API_KEY" if refused else error
            raise OperationError(
                f"the Prefect server at {url} failed or refused: {reason}"
            ) from None
        finally:
            # While the server is still there to take them.
            EventsWorker.drain_all(_DRAIN_TIMEOUT_S)
            APILogWorker.drain_all(_DRAIN_TIMEOUT_S)


class _CasesFailedError(Exception):
    """Marks a task as failed. The cases that did not fail go on."""


def _run_task(step_run: StepRun, upstream: list[Any], finish: Callable[[], None]) -> Any:
    step = step_run.step

    @task(
        name=step.name,
        task_run_name=step.name,
        description=step.equations and f"Equations {step.equations}",
        cache_key_fn=lambda *_: step_run.key,
        # Prefect would report a hit even if the Parquet files are gone.
        refresh_cache=not step_run.cached,
        persist_result=True,
        result_serializer="json",
    )
    def run_step(references: list[Any]) -> Any:
        finish()
        if failed := step_run.summary()["failed"]:
            raise _CasesFailedError(f"{failed} cases failed; the run's message names them")
        if step_run.cached:  # by --direct, or as a part of other runs
            return Completed(name="Cached", data=step_run.reference())
        return step_run.reference()

    # A damaged record must not stop a run, and the store can give its content again.
    record = prefect_settings.PREFECT_LOCAL_STORAGE_PATH.value() / step_run.key
    try:
        json.loads(record.read_bytes())["result"]
    except (OSError, ValueError, KeyError, TypeError):
        record.unlink(missing_ok=True)
    state = run_step(upstream, return_state=True)
    outcome = state.result(raise_on_failure=False)
    if isinstance(outcome, BaseException) and not isinstance(outcome, _CasesFailedError):
        raise outcome
    finish()  # a hit in Prefect's cache skips the task's body
    return None if isinstance(outcome, BaseException) else outcome


def run_tasks(runner: Runner, executor: Executor, progress: Progress) -> None:
    references: dict[str, Any] = {}  # by table
    for index, step in enumerate(runner.steps):
        step_run = runner.prepare(index)
        upstream = [references.get(step.qualified(name)) for name in step.inputs]
        reference = _run_task(
            step_run,
            [each for each in upstream if each],
            lambda step_run=step_run: step_run.finish(executor, progress),  # type: ignore[misc]
        )
        references.update({step.qualified(table.name): reference for table in step.outputs})


def _publish(run: Run) -> None:
    result = run.result
    shown = result.head(_MOST_ARTIFACT_ROWS)
    create_table_artifact(
        json.loads(shown.to_json(orient="records", double_precision=15, date_format="iso")),
        key=f"{run.method}-result",
        description=f"Result of run {run.id}: {len(shown)} of {len(result)} rows",
    )


def publishing_result(work: Callable[[], Run]) -> Run:
    """Show the result in the UI, also that of a sweep which failed in part."""
    try:
        run = work()
    except SweepError as error:
        _publish(error.run)
        raise
    _publish(run)
    return run


def run_flow(study: Study, work: Callable[[str], Run]) -> Run:
    """`work` gets the id of the flow run."""
    stored: list[Run] = []

    @flow(name=f"specneed-{study.method.name}", description=study.method.title)
    def study_flow(study: str, overrides: list[str]) -> str:
        stored.append(publishing_result(lambda: work(str(flow_run.get_id()))))
        return stored[0].id

    study_flow(study.file.name, list(study.overrides))
    return stored[0]
