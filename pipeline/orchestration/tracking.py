"""What a run tells Prefect, and how it tells a flow that runs in another process."""

import json
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from specneed.pipeline.schema.errors import OperationError

if TYPE_CHECKING:
    from websockets.sync.client import ClientConnection

_ANSWER_TIMEOUT_S = 300


class Heading(NamedTuple):
    """What a flow run is called, and its parameters."""

    method: str
    title: str
    study: str
    overrides: list[str]


class StepTask(NamedTuple):
    name: str
    equations: str
    key: str
    cached: bool
    inputs: list[str]  # tables
    outputs: list[str]


class Outcome(NamedTuple):
    reference: dict[str, Any]  # to the step's Parquet files
    failed: int  # cases


class Tracker(Protocol):
    """A flow run that is going on."""

    flow_run_id: str

    def task(self, step: StepTask, finish: Callable[[], Outcome]) -> None:
        """Call `finish` once, as a task."""

    def publish(self, key: str, description: str, rows: list[Any]) -> None:
        """Show a table in the UI."""


def in_users_flow() -> bool:
    context = sys.modules.get("prefect.context")
    flow_context = getattr(context, "FlowRunContext", None)  # another thread may be importing it
    return bool(flow_context and flow_context.get())


class RemoteTracker:
    """Talks to `prefect_flow.follow`. Only the flow's start and end are waited for."""

    def __init__(self, connection: "ClientConnection", heading: Heading) -> None:
        self._connection = connection
        self._send("flow", heading)
        self.flow_run_id = self._answer()

    def _send(self, kind: str, content: Any) -> None:
        from websockets.exceptions import ConnectionClosed

        with suppress(ConnectionClosed):  # `_answer` tells, once the work is safe in the cache
            self._connection.send(json.dumps([kind, content]))

    def _answer(self) -> str:
        from websockets.exceptions import ConnectionClosed

        try:
            kind, content = json.loads(self._connection.recv(_ANSWER_TIMEOUT_S))
        except (ConnectionClosed, TimeoutError):
            raise OperationError(
                "the Prefect server stopped answering. Finished work is cached; run again"
            ) from None
        if kind == "error":
            raise OperationError(content)
        return str(content)

    def task(self, step: StepTask, finish: Callable[[], Outcome]) -> None:
        self._send("task", step)
        self._send("outcome", finish())

    def publish(self, key: str, description: str, rows: list[Any]) -> None:
        self._send("table", [key, description, rows])

    def run(self, work: Callable[[Tracker], str]) -> None:
        """`work` gives the flow's result. If it is interrupted or killed, the flow crashes."""
        try:
            self._send("result", work(self))
        except Exception as error:
            self._send("error", f"{type(error).__name__}: {error}")
            with suppress(OperationError):
                self._answer()
            raise
        self._answer()
