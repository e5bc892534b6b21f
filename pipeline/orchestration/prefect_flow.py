"""The Prefect side of a run: one flow, with one cached task for each step."""

import json
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any

import httpx
from prefect import flow, task
from prefect.artifacts import TableArtifact
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.events.worker import EventsWorker
from prefect.logging.handlers import APILogWorker
from prefect.runtime import flow_run
from prefect.settings import PREFECT_API_URL
from prefect.states import Completed

from specneed.pipeline.orchestration.tracking import Heading, Outcome, StepTask, Tracker
from specneed.pipeline.schema.errors import OperationError

_ANSWER_TIMEOUT_S = 5
_DRAIN_TIMEOUT_S = 4


class _CasesFailedError(Exception):
    """Marks a task as failed. The cases that did not fail go on."""


class RunFailedError(Exception):
    """What went wrong in the run's own process."""


class RunStopped(BaseException):
    """Not an Exception, so that Prefect calls it a crash."""


class PrefectTracker:
    """For the flow run of the current context. `records` is where its tasks' results go."""

    def __init__(self, records: Path) -> None:
        self.flow_run_id = str(flow_run.get_id())
        self._records = records
        self._references: dict[str, Any] = {}  # by table

    def task(self, step: StepTask, finish: Callable[[], Outcome]) -> None:
        finish = cache(finish)

        @task(
            name=step.name,
            task_run_name=step.name,
            description=step.equations and f"Equations {step.equations}",
            cache_key_fn=lambda *_: step.key,
            # Prefect would report a hit even if the Parquet files are gone.
            refresh_cache=not step.cached,
            persist_result=True,
            result_serializer="json",
            result_storage=self._records,
            retries=0,
        )
        def run_step(references: list[Any]) -> Any:
            reference, failed = finish()
            if failed:
                raise _CasesFailedError(f"{failed} cases failed; the run's message names them")
            # The store may have it from --direct, or as a part of other runs.
            return Completed(name="Cached", data=reference) if step.cached else reference

        # A damaged record must not stop a run, and the store can give its content again.
        record = self._records / step.key
        try:
            json.loads(record.read_bytes())["result"]
        except (OSError, ValueError, KeyError, TypeError):
            record.unlink(missing_ok=True)
        upstream = [self._references[name] for name in step.inputs if name in self._references]
        result = run_step(upstream, return_state=True).result(raise_on_failure=False)
        if not isinstance(result, BaseException):
            self._references.update(dict.fromkeys(step.outputs, result))
        elif not isinstance(result, _CasesFailedError):
            raise result
        finish()  # a hit in Prefect's cache skips the task's body

    def publish(self, key: str, description: str, rows: list[Any]) -> None:
        TableArtifact(key=key, description=description, table=rows).create(_sync=True)  # type: ignore[call-arg]


def run_flow(heading: Heading, records: Path, work: Callable[[Tracker], str]) -> None:
    """Inside another flow, this is a subflow on that flow's server."""

    @flow(name=f"specneed-{heading.method}", description=heading.title, retries=0)
    def study_flow(study: str, overrides: list[str]) -> str:
        return work(PrefectTracker(records))

    study_flow(heading.study, heading.overrides)


def send_the_rest() -> None:
    """Events and logs, while the server is still there to take them."""
    EventsWorker.drain_all(_DRAIN_TIMEOUT_S)
    APILogWorker.drain_all(_DRAIN_TIMEOUT_S)


@contextmanager
def connected() -> Iterator[SyncPrefectClient]:
    """A client of the server in Prefect's settings, whose faults are told plainly."""
    url = PREFECT_API_URL.value()
    try:  # Prefect's own client would retry for minutes
        httpx.get(f"{url.rstrip('/')}/health", timeout=_ANSWER_TIMEOUT_S, follow_redirects=True)
    except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
        if "CERTIFICATE" not in str(error):  # Prefect has its own settings for certificates
            raise OperationError(
                f"no Prefect server answers at {url} ({error}); start it, unset PREFECT_API_URL,"
                " or use --direct"
            ) from None
    try:
        with get_client(sync_client=True) as client:
            client.hello()
            yield client
    except httpx.HTTPError as error:
        refused = isinstance(error, httpx.HTTPStatusError) and error.response.status_code == 401
        reason = "set PREFECT_API_AUTH_STRING or PREFECT_API_KEY" if refused else error
        raise OperationError(f"the Prefect server at {url} failed or refused: {reason}") from None


def follow(
    receive: Callable[[], Any],
    send: Callable[[Any], None],
    records: Path,
    elsewhere: bool,
    ended_tasks: Counter[str],
) -> None:
    """Run the flow of a `RemoteTracker`. Each task lasts until its step is finished there.

    It is then counted in `ended_tasks`, under its flow run's id.
    """

    def told() -> tuple[str, Any]:
        kind, content = receive() or ("stopped", None)
        if kind == "stopped":
            raise RunStopped("the run's process was interrupted or killed")
        if kind == "error":
            raise RunFailedError(content)
        return kind, content

    def work(tracker: Tracker) -> str:
        send(["started", tracker.flow_run_id])
        while True:
            kind, content = told()
            if kind == "task":
                tracker.task(StepTask(*content), lambda: Outcome(*told()[1]))
                ended_tasks[tracker.flow_run_id] += 1
            elif kind == "table":
                tracker.publish(*content)
            else:
                return str(content)

    try:
        with suppress(RunStopped, RunFailedError):
            heading = Heading(*told()[1])
            with connected() if elsewhere else nullcontext():
                run_flow(heading, records, work)
    except BaseException as error:  # Prefect's Abort is no Exception
        known = isinstance(error, OperationError)
        send(["error", str(error) if known else f"Prefect failed to track the run: {error!r}"])
    else:
        send(["ended", ""])
