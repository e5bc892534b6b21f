"""`specneed serve`: a Prefect server with its UI, and the worker that starts scheduled runs."""

import ipaddress
import json
import os
from collections.abc import Callable
from contextlib import ExitStack, suppress

import psutil
from filelock import Timeout

from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.orchestration.servers import (
    address_file,
    own_server,
    serving_lock,
    using_api,
)
from specneed.pipeline.schema.errors import InputError, OperationError

_POLL_S = 2


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def _work(workspace: Workspace, announce: Callable[[], None]) -> None:
    import asyncio

    from prefect import settings
    from prefect.workers.process import ProcessWorker

    from specneed.pipeline.orchestration.schedules import work_pool

    servers = psutil.Process().children(recursive=True)
    with settings.temporary_settings({settings.PREFECT_WORKER_QUERY_SECONDS: _POLL_S}):
        # One run at a time, since each uses every core.
        worker = ProcessWorker(work_pool(workspace), limit=1)
        announce()
        try:
            asyncio.run(worker.start(printer=lambda *_: None))
        finally:
            for child in set(psutil.Process().children(recursive=True)) - set(servers):
                with suppress(psutil.Error):
                    child.kill()


def serve(workspace: Workspace, host: str, port: int, say: Callable[[str], None]) -> None:
    """Runs until it is interrupted. With PREFECT_API_URL set, only the worker is started."""
    url = os.environ.get("PREFECT_API_URL")
    if not _is_loopback(host) and not os.environ.get("PREFECT_SERVER_API_AUTH_STRING"):
        raise InputError(
            f"anyone who reaches {host} could run programs as you; set Prefect's auth string first:"
            " PREFECT_SERVER_API_AUTH_STRING=user:password"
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
            say("Starting a Prefect server, which takes some seconds.")
            url = stack.enter_context(own_server(workspace, host, port, embedded=False))
        stack.enter_context(using_api(workspace, url))

        def announce() -> None:
            address.write_text(json.dumps({"api_url": url}), encoding="utf-8")
            say(f"Serving {workspace.folder} at {url.removesuffix('/api')}. Ctrl-C stops it.")

        _work(workspace, announce)
