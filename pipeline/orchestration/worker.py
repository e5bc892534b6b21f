"""Starts scheduled runs, one at a time since each uses every core.

Prefect's own worker runs whatever a deployment names: a command, an environment, steps that pull
code. This one takes only the parameters of specneed's flow from the server.
"""

import os
import socket
import subprocess
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

import httpx
from prefect.client.schemas.filters import FlowFilter, FlowRunFilter
from prefect.client.schemas.objects import FlowRun
from prefect.exceptions import ObjectNotFound
from prefect.states import Cancelled, Crashed, Failed, Pending

from specneed.pipeline.orchestration.processes import end_child, start_child
from specneed.pipeline.orchestration.schedules import ENTRYPOINT, Schedules

POLL_S = 1
_HEARTBEAT_S = 30
_UNFINISHED = {"state": {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}}
STOPPED = "`specneed serve` was stopped while this ran."


class Worker:
    def __init__(self, schedules: Schedules, say: Callable[[str], None]) -> None:
        self._schedules = schedules
        self._client = schedules.client
        self._say = say
        self._running: tuple[UUID, subprocess.Popen[str]] | None = None
        self._next_heartbeat = 0.0
        self._failing = False

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(httpx.HTTPError):  # then the next `serve` marks it
            self._end(Crashed(message=STOPPED))

    def _state(self, run_id: UUID) -> Any:
        with suppress(ObjectNotFound):
            return self._client.read_flow_run(run_id).state

    def _conclude(self, run_id: UUID, state: Any) -> None:
        """Unless it has ended by itself."""
        if (now := self._state(run_id)) and not now.is_final():
            self._client.set_flow_run_state(run_id, state, force=True)

    def _end(self, state: Any) -> None:
        if self._running:
            run_id, process = self._running
            process.kill()
            end_child(process, 0)
            self._conclude(run_id, state)
            self._running = None

    def mark_abandoned(self, own_server: bool) -> None:
        """Runs whose process was killed along with those that could have told so."""
        busy_since = self._schedules.workspace.busy_since() or time.time()
        unfinished = FlowRunFilter.model_validate(_UNFINISHED)
        read = self._client.read_flow_runs
        runs = read(work_pool_filter=self._schedules.in_pool, flow_run_filter=unfinished)
        if own_server:
            ours = FlowFilter.model_validate({"name": {"like_": "specneed-"}})
            found = read(flow_filter=ours, flow_run_filter=unfinished)
            runs += [run for run in found if run.created and run.created.timestamp() < busy_since]
        for run in runs:
            self._conclude(run.id, Crashed(message="Its process was killed."))

    def _due(self) -> list[FlowRun]:
        """Oldest first. Of the times that a schedule has missed, only the last is caught up."""
        while True:
            found = self._client.get_scheduled_flow_runs_for_work_pool(
                self._schedules.pool, scheduled_before=datetime.now(UTC)
            )
            runs = [each.flow_run for each in found]
            runs.sort(key=lambda run: run.next_scheduled_start_time or datetime.now(UTC))
            last = {run.deployment_id: run for run in runs if run.auto_scheduled}
            missed = [r for r in runs if r.auto_scheduled and r is not last[r.deployment_id]]
            if not missed:
                return runs
            for run in missed:
                self._conclude(run.id, Cancelled(name="Skipped", message="A later run catches up."))

    def _refusal(self, run: FlowRun) -> str | None:
        deployment = run.deployment_id and self._client.read_deployment(run.deployment_id)
        if not deployment or deployment.entrypoint != ENTRYPOINT:
            return "The worker of `specneed serve` runs specneed's own flow, and nothing else."
        cluster = run.parameters.get("cluster")
        if cluster is not None and not self._schedules.is_trusted(cluster):
            return "Only a cluster that was given to `specneed schedule add` is used."
        return None

    def _start(self, run: FlowRun) -> None:
        if refusal := self._refusal(run):
            self._conclude(run.id, Failed(name="Refused", message=refusal))
        elif self._client.set_flow_run_state(run.id, Pending()).status.value == "ACCEPT":
            workspace = self._schedules.workspace
            arguments, log = [run.id, workspace.folder], workspace.prefect / "scheduled.log"
            self._running = run.id, start_child("scheduled_process", arguments, os.environ, log)

    def _work(self) -> None:
        if time.monotonic() > self._next_heartbeat:
            name = f"specneed on {socket.gethostname()}"
            self._client.send_worker_heartbeat(self._schedules.pool, name, _HEARTBEAT_S)
            self._next_heartbeat = time.monotonic() + _HEARTBEAT_S
        if self._running:
            run_id, process = self._running
            if (status := process.poll()) is not None:
                self._end(Crashed(message=f"Its process ended with status {status}."))
            elif not (state := self._state(run_id)) or state.type.value.startswith("CANCEL"):
                self._end(Cancelled())
        if not self._running and (due := self._due()):
            self._start(due[0])

    def look(self) -> None:
        """Do what is due. A server that fails for a while does not end the schedules."""
        try:
            self._work()
        except (httpx.HTTPError, ObjectNotFound) as error:
            if not self._failing:
                self._say(f"The Prefect server failed ({error!r}); trying again until it answers.")
            self._failing = True
        else:
            self._failing = False
