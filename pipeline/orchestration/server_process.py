"""The process in which Prefect runs: a server, and the flows of the runs that connect to it.

It ends when its parent does. If the parent asked for that, it stays until it has been idle.
"""

import asyncio
import gc
import hmac
import json
import os
import queue
import secrets
import socket
import sys
import threading
import time
from collections import Counter
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, cast

from specneed.pipeline.cache.workspace import HISTORY_DAYS
from specneed.pipeline.orchestration.database import prepare_database, wait_for_tasks
from specneed.pipeline.orchestration.guard import refusal
from specneed.pipeline.orchestration.processes import LOOPBACK, when_parent_ends
from specneed.pipeline.orchestration.servers import TRACKING_PATH, Card, Kind, code_version

_SHUTDOWN_TIMEOUT_S = 10
_RECORDING_TIMEOUT_S = 6
_SWEEP_EVERY_S = 86_400
# FastAPI builds each route on the way to the one that is asked for, which takes over a second for
# all. These are what runs and the `schedule` commands use, the most needed first.
_EMBEDDED_ROUTERS = (
    *("", "/admin", "/csrf-token", "/flows", "/flow_runs", "/artifacts", "/logs", "/events"),
    *("/task_runs", "/deployments", "/work_pools"),
)


def _settings(card: Card, home: Path) -> dict[str, str]:
    """What a server of ours adds to `prefect_environment`."""
    password = os.environ.get("PREFECT_SERVER_API_AUTH_STRING")
    password = card.secret if card.kind == "embedded" else password
    full = str(card.kind == "full")
    return {
        "PREFECT_API_URL": card.api_url,
        **{f"PREFECT_{side}API_AUTH_STRING": password for side in ("", "SERVER_") if password},
        "PREFECT_CLIENT_SERVER_VERSION_CHECK_ENABLED": "false",
        "PREFECT_CLIENT_CSRF_SUPPORT_ENABLED": "false",
        "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": "false",
        "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
        "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
        "PREFECT_SERVER_SERVICES_TRIGGERS_ENABLED": full,
        "PREFECT_SERVER_SERVICES_TASK_RUN_RECORDER_FLUSH_INTERVAL": "1",
        "PREFECT_SERVER_SERVICES_DB_VACUUM_ENABLED": "events,flow_runs",
        "PREFECT_SERVER_SERVICES_DB_VACUUM_RETENTION_PERIOD": str(HISTORY_DAYS * 86_400),
        "PREFECT_SERVER_UI_ENABLED": full,
        "PREFECT_SERVER_UI_API_URL": "/api",
        "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
    }


def _prefect_app(kind: Kind, home: Path) -> Any:
    from prefect.server.api import server

    prepare_database(home / "prefect.db")
    if kind == "embedded":
        routers = [r for name in _EMBEDDED_ROUTERS for r in server.API_ROUTERS if r.prefix == name]
        server.API_ROUTERS = cast(Any, routers)
    return server.create_app(ephemeral=kind == "embedded")


async def _forget_old_runs(kind: Kind, records: Path) -> None:
    """A full server prunes its database by itself, but no server the tasks' results."""
    for record in records.glob("*"):
        with suppress(OSError):
            if time.time() - record.stat().st_mtime > HISTORY_DAYS * 86_400:
                record.unlink()
    if kind == "embedded":
        from prefect.server.database import provide_database_interface
        from prefect.server.services.db_vacuum import vacuum_old_flow_runs

        await vacuum_old_flow_runs(db=provide_database_interface())


async def _patiently(app: Any, scope: Any, receive: Any, send: Any) -> None:
    """When two writes meet in SQLite, Prefect undoes one and answers 503. Its client would wait
    for seconds before it tried again."""
    request: list[Any] = []

    async def attempt(is_last: bool) -> bool:
        replayed, busy = list(request), False

        async def replay() -> Any:
            if replayed:
                return replayed.pop(0)
            request.append(await receive())
            return request[-1]

        async def unless_busy(message: Any) -> None:
            nonlocal busy
            busy |= message.get("status") == 503 and not is_last
            if not busy:
                await send(message)

        try:
            await app(dict(scope), replay, unless_busy)
        except Exception:  # it is raised again after the answer
            if not busy:
                raise
        return not busy

    for pause_s in (0.02, 0.05, 0.1, 0.2, 0.5, 0):
        if await attempt(is_last=not pause_s):
            return
        await asyncio.sleep(pause_s)


class Service:
    """The ASGI application: the guard, the runs' connections, and then Prefect's API and UI."""

    def __init__(self, card: Card, file: Path, host: str) -> None:
        self._card, self._file, self._host = card, file, host
        self._prefect: Any = None
        self._runs = 0
        self._ended_tasks = Counter[str]()
        self._last_run = time.monotonic()
        self._idle_s = float("inf")
        self._open = False

    def parent_ended(self, idle_s: bytes) -> None:
        if self._open and idle_s:
            self._publish(shared=True)
            self._last_run, self._idle_s = time.monotonic(), float(idle_s)
            return
        self._file.unlink(missing_ok=True)
        time.sleep(_SHUTDOWN_TIMEOUT_S if self._open else 0)
        os._exit(0)

    def _publish(self, shared: bool) -> None:
        draft = self._file.with_suffix(".unfinished")
        with open(draft, "x", encoding="utf-8", opener=lambda p, f: os.open(p, f, 0o600)) as file:
            json.dump(self._card._replace(shared=shared)._asdict(), file)
        draft.replace(self._file)

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        from starlette.datastructures import Headers
        from starlette.responses import PlainTextResponse
        from starlette.websockets import WebSocket

        if scope["type"] == "lifespan":
            return await self._prefect(scope, receive, send)  # type: ignore[no-any-return]
        headers = Headers(scope=scope)
        reason = refusal(headers, self._host)
        if not reason and self._prefect and scope["path"] != TRACKING_PATH:
            app = partial(_patiently, self._prefect) if scope["type"] == "http" else self._prefect
            await app(scope, receive, send)
        elif scope["type"] == "http":
            await PlainTextResponse(reason or "Forbidden", 403)(scope, receive, send)
        elif not reason and self._open and self._knows_secret(headers):
            await self._follow(WebSocket(scope, receive, send))
        else:
            await WebSocket(scope, receive, send).close()

    def _knows_secret(self, headers: Any) -> bool:
        given = headers.get("authorization", "")
        return hmac.compare_digest(given.encode(), self._card.secret.encode())

    async def _follow(self, websocket: Any) -> None:
        from specneed.pipeline.orchestration.prefect_flow import follow

        loop = asyncio.get_running_loop()
        inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()

        def answer(message: Any) -> None:
            asyncio.run_coroutine_threadsafe(websocket.send_json(message), loop)

        # A thread, since the flow calls the API that this loop serves.
        records = self._file.with_name("storage")
        arguments = (inbox.get, answer, records, not self._prefect, self._ended_tasks)
        flow = threading.Thread(target=follow, args=arguments, daemon=True)
        self._runs += 1
        try:
            await websocket.accept()
            flow.start()
            async for message in websocket.iter_json():
                inbox.put(message)
        finally:
            inbox.put(None)
            while flow.is_alive():
                await asyncio.sleep(0.01)
            self._runs -= 1
            self._last_run = time.monotonic()

    async def _end_when_unwanted(self, server: Any) -> None:
        from specneed.pipeline.orchestration.prefect_flow import send_the_rest

        while self._runs or (
            self._file.exists() and time.monotonic() - self._last_run < self._idle_s
        ):
            await asyncio.sleep(0.1)
        self._open = False
        self._file.unlink(missing_ok=True)
        await asyncio.to_thread(send_the_rest)
        if self._card.kind == "embedded":
            database = self._file.with_name("prefect.db")
            await asyncio.to_thread(
                wait_for_tasks, database, self._ended_tasks, _RECORDING_TIMEOUT_S
            )
        server.should_exit = True

    async def _sweep(self) -> None:
        while True:
            await _forget_old_runs(self._card.kind, self._file.with_name("storage"))
            await asyncio.sleep(_SWEEP_EVERY_S)

    async def serve(self, listener: socket.socket) -> None:
        import uvicorn

        config = uvicorn.Config(
            self,
            log_level="warning",
            lifespan="on" if self._prefect else "off",
            timeout_graceful_shutdown=2,
            ws_ping_interval=None,
        )
        server = uvicorn.Server(config)
        # With a password, a run must know that, and so it comes through a relay.
        self._publish(self._card.kind == "full" and "PREFECT_API_AUTH_STRING" not in os.environ)
        self._open = True
        chores = [asyncio.create_task(self._end_when_unwanted(server))]
        chores.append(asyncio.create_task(self._sweep()))
        try:
            await server.serve([listener])
        finally:
            self._file.unlink(missing_ok=True)
        os._exit(0)

    def load(self) -> None:
        gc.disable()  # the imports make many objects that last
        if self._card.kind != "relay":
            os.environ.update(_settings(self._card, self._file.parent))
            self._prefect = _prefect_app(self._card.kind, self._file.parent)
        import specneed.pipeline.orchestration.prefect_flow  # noqa: F401

        gc.freeze()
        gc.set_threshold(50_000)
        gc.enable()


def main(kind: Kind, host: str, port: int, file: Path) -> None:
    to_parent = os.dup(1)
    os.dup2(2, 1)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        os.write(to_parent, f"{error.strerror}\n".encode())
        return
    # Else each answer in two parts waits 40 ms for the first to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    reached = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
    url = f"http://{f'[{reached}]' if ':' in reached else reached}:{listener.getsockname()[1]}"
    card = Card(url, f"specneed:{secrets.token_urlsafe(32)}", os.getpid(), kind, code_version())
    service = Service(card, file, host)

    def parent_ended(idle_s: bytes) -> None:
        service.parent_ended(idle_s)
        os.write(to_parent, b"kept\n")

    when_parent_ends(parent_ended)
    os.write(to_parent, f"{json.dumps(card._asdict())}\n".encode())
    service.load()
    asyncio.run(service.serve(listener))


if __name__ == "__main__":
    main(cast(Kind, sys.argv[1]), sys.argv[2], int(sys.argv[3]), Path(sys.argv[4]))
