"""`specneed serve`: a Prefect server with its UI, and the worker that starts scheduled runs.

These commands have their process to themselves, so they may import Prefect into it.
"""

import json
import os
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, chdir, contextmanager
from typing import TYPE_CHECKING

from filelock import Timeout

from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.orchestration.processes import (
    NO_SETTINGS,
    is_loopback,
    prefect_environment,
    users_url,
)
from specneed.pipeline.orchestration.servers import (
    STARTING,
    Access,
    Server,
    address_file,
    served_url,
    serving_lock,
    stop_kept_servers,
)
from specneed.pipeline.schema.errors import InputError, OperationError

if TYPE_CHECKING:
    from specneed.pipeline.orchestration.schedules import Schedules

_PASSWORD = "PREFECT_SERVER_API_AUTH_STRING"
_STOP_TIMEOUT_S = 30


@contextmanager
def as_prefects_client(workspace: Workspace, url: str | None = None) -> Iterator[None]:
    """Prefect must first be imported inside this."""
    before, environment = dict(os.environ), prefect_environment(workspace, url)
    os.environ.clear()
    os.environ.update(environment, PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL="CRITICAL")
    try:
        with chdir(NO_SETTINGS):
            yield
    finally:
        os.environ.clear()
        os.environ.update(before)


@contextmanager
def _schedules_at(workspace: Workspace, url: str, secret: str = "") -> Iterator["Schedules"]:
    with as_prefects_client(workspace, url):
        if secret:
            os.environ["PREFECT_API_AUTH_STRING"] = secret
        from prefect.context import root_settings_context

        from specneed.pipeline.orchestration.prefect_flow import connected
        from specneed.pipeline.orchestration.schedules import Schedules

        with root_settings_context(), connected() as client:
            yield Schedules(client, workspace)


@contextmanager
def schedules_of(workspace: Workspace, say: Callable[[str], None]) -> Iterator["Schedules"]:
    """On the server that a run would use."""
    with ExitStack() as stack:
        url, secret = users_url() or served_url(workspace), ""
        if not url:
            access = stack.enter_context(Access(workspace))
            if access.is_new_server:
                say(STARTING)
            card, _ = access.wait()
            url, secret = card.api_url, card.secret
        yield stack.enter_context(_schedules_at(workspace, url, secret))


def stop(workspace: Workspace) -> bool:
    """Whether there was anything to stop."""
    served = served_url(workspace)
    if served:
        address_file(workspace).unlink(missing_ok=True)
        try:
            with serving_lock(workspace).acquire(timeout=_STOP_TIMEOUT_S):
                pass
        except Timeout:
            raise OperationError(f"`specneed serve` at {served} did not stop") from None
    return bool(stop_kept_servers(workspace) or served)


def serve(workspace: Workspace, host: str, port: int, say: Callable[[str], None]) -> None:
    """Runs until it is stopped. With PREFECT_API_URL set, only the worker is started."""
    url, password, server = users_url(), os.environ.get(_PASSWORD, ""), None
    if not is_loopback(host) and not password:
        raise InputError(
            f"anyone who reaches {host} could read your studies' results and start runs; set"
            f" Prefect's auth string first: {_PASSWORD}=user:password"
        )
    with ExitStack() as stack:
        try:
            stack.enter_context(serving_lock(workspace).acquire(timeout=1))
        except Timeout:
            raise OperationError(f"{workspace.folder} is being served already") from None
        address = address_file(workspace)
        address.unlink(missing_ok=True)
        stack.callback(address.unlink, missing_ok=True)
        if not url:
            say(STARTING)
            stop_kept_servers(workspace)
            server = stack.enter_context(Server(workspace, "full", None, (host, port), password))
            card, connection = server.wait()
            connection.close()
            url = card.api_url
        schedules = stack.enter_context(_schedules_at(workspace, url, password if server else ""))
        from specneed.pipeline.orchestration.worker import POLL_S, Worker

        worker = stack.enter_context(Worker(schedules, say))
        worker.mark_abandoned(own_server=server is not None)
        address.write_text(json.dumps({"api_url": url}), encoding="utf-8")
        if server and not password:
            say(
                "Other users of this machine can reach the server, read its results and start runs."
                f" To require a password, set {_PASSWORD}=user:password."
            )
        say(f"Serving {workspace.folder} at {url.removesuffix('/api')}. Ctrl-C stops it.")
        while address.exists():
            if server and server.process.poll() is not None:
                raise OperationError(f"the Prefect server ended; see {server.log}")
            worker.look()
            time.sleep(POLL_S)
