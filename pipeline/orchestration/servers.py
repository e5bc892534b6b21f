"""Finds, starts and stops the processes in which Prefect runs. Prefect is not imported here."""

import hashlib
import json
import logging
import secrets
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Literal, NamedTuple

from filelock import FileLock, Timeout

from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.orchestration.processes import (
    LOOPBACK,
    end_child,
    prefect_environment,
    start_child,
    users_url,
)
from specneed.pipeline.schema.errors import OperationError

if TYPE_CHECKING:
    from websockets.sync.client import ClientConnection

# A full server has the UI and fires schedules, an embedded one only takes runs, and a relay
# reports them to a server elsewhere.
Kind = Literal["full", "embedded", "relay"]
TRACKING_PATH = "/specneed/tracking"
STARTING = "Starting a Prefect server, which takes some seconds."
_ANSWER_TIMEOUT_S = 5
_START_TIMEOUT_S = 300
_STOP_TIMEOUT_S = 15


class Card(NamedTuple):
    """How to reach a process. It keeps this in a file that only its owner can read, and ends
    when that file is removed."""

    url: str
    secret: str
    pid: int
    kind: Kind
    version: str
    shared: bool = False  # whether other runs may use it

    @property
    def api_url(self) -> str:
        return f"{self.url}/api"


def code_version() -> str:
    """Of all that runs in a server."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    code = hashlib.sha256(b"".join(sources)).hexdigest()[:12]
    return f"specneed {version('specneed')} {code}, Prefect {version('prefect')}"


def connect(card: Card, timeout_s: float = _ANSWER_TIMEOUT_S) -> "ClientConnection | None":
    """None if it does not answer. A server does not end while a connection is open."""
    from websockets.exceptions import WebSocketException
    from websockets.sync import client

    try:
        return client.connect(
            f"ws{card.url.removeprefix('http')}{TRACKING_PATH}",
            additional_headers={"Authorization": card.secret},
            proxy=None,
            open_timeout=timeout_s,
            close_timeout=1,
            ping_interval=None,  # a step may keep this process too busy to answer
            logger=logging.Logger(__name__, logging.CRITICAL),  # it would log the secret
        )
    except (OSError, WebSocketException):
        return None


class Server:
    """A child process, which starts in the background. It ends with the block, unless kept."""

    def __init__(
        self,
        workspace: Workspace,
        kind: Kind,
        relay_to: str | None = None,
        address: tuple[str, int] = (LOOPBACK, 0),
        password: str = "",
    ) -> None:
        self.kind = kind
        self._address = address
        self.log = workspace.prefect_home() / "server.log"
        self._file = workspace.prefect / f"server-{secrets.token_hex(8)}.json"
        environment = prefect_environment(workspace, relay_to)
        if password:
            environment["PREFECT_SERVER_API_AUTH_STRING"] = password
        arguments = [kind, *address, self._file]
        self.process = start_child("server_process", arguments, environment, self.log)
        self._kept = False

    def __enter__(self) -> "Server":
        return self

    def __exit__(self, *_: object) -> None:
        if not self._kept:
            self._file.unlink(missing_ok=True)  # a fork of ours may hold its input open
            try:
                end_child(self.process, _STOP_TIMEOUT_S)
            finally:
                self._file.unlink(missing_ok=True)

    def wait(self) -> tuple[Card, "ClientConnection"]:
        """Until it is up."""
        assert self.process.stdout
        answer = self.process.stdout.readline().strip()
        if answer and not answer.startswith("{"):
            raise OperationError("cannot listen on {} port {}: {}".format(*self._address, answer))
        if answer:
            card = Card(**json.loads(answer))
            if connection := connect(card, _START_TIMEOUT_S):
                return card, connection
        raise OperationError(f"the Prefect server did not start; see {self.log}, or use --direct")

    def keep(self, idle_s: float) -> bool:
        """Leave it to later runs, until it has been idle for so long. False if it has ended."""
        assert self.process.stdin and self.process.stdout
        with suppress(OSError):
            with self.process.stdin:
                self.process.stdin.write(str(idle_s))
            self._kept = bool(self.process.stdout.readline())  # once its card says so
        return self._kept


def _is_alive(file: Path, card: Card) -> bool:
    """One that was suspended is killed, since it would neither answer nor end."""
    import psutil

    with suppress(psutil.Error, TypeError, ValueError):
        process = psutil.Process(card.pid)
        if str(file) in process.cmdline():  # an id is used again once its process has ended
            if card.kind != "embedded" or process.status() != psutil.STATUS_STOPPED:
                return True
            process.kill()
    return False


def _shared(workspace: Workspace) -> Iterator[tuple[Path, Card]]:
    """The living servers that any run may use. What dead ones left is removed."""
    for file in workspace.prefect.glob(f"server-{'[0-9a-f]' * 16}.json"):
        try:
            card, age_s = Card(**json.loads(file.read_bytes())), time.time() - file.stat().st_mtime
        except OSError:
            continue  # another user's
        except (ValueError, TypeError):
            file.unlink(missing_ok=True)
            continue
        if not card.shared and age_s < _START_TIMEOUT_S:
            continue  # it may be about to take its run, on another machine
        if not _is_alive(file, card):
            file.unlink(missing_ok=True)
        elif card.shared:
            yield file, card


def _join_shared(workspace: Workspace) -> tuple[Card, "ClientConnection"] | None:
    for file, card in _shared(workspace):
        if card.version == code_version() and (connection := connect(card)):
            return card, connection
        if card.kind == "embedded":
            file.unlink(missing_ok=True)
    return None


def stop_kept_servers(workspace: Workspace) -> int:
    """Gives their number. One that is tracking a run ends after that, which is not waited for."""
    kept = [(file, card) for file, card in _shared(workspace) if card.kind == "embedded"]
    deadline = time.monotonic() + _STOP_TIMEOUT_S
    for file, card in kept:
        file.unlink(missing_ok=True)
        while _is_alive(file, card) and time.monotonic() < deadline:
            time.sleep(0.05)
    return len(kept)


def serving_lock(workspace: Workspace) -> FileLock:
    """Held by `specneed serve`, which names its server in `address_file`."""
    return FileLock(workspace.prefect_home() / "serve.lock", timeout=0)


def address_file(workspace: Workspace) -> Path:
    return workspace.prefect / "serve.json"


def served_url(workspace: Workspace) -> str | None:
    """The API of a `specneed serve` that is running on this workspace."""
    try:
        url = str(json.loads(address_file(workspace).read_bytes())["api_url"])
        with serving_lock(workspace):
            return None
    except Timeout:
        return url
    except (OSError, ValueError):
        return None


class Access(ExitStack):
    """The way to the user's own server, else to one of the workspace, else to a new one."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._joined = None if users_url() else _join_shared(workspace)
        self.started: Server | None = None
        if self._joined:
            self.enter_context(self._joined[1])
        else:
            url = users_url() or served_url(workspace)
            kind: Kind = "relay" if url else "embedded"
            self.started = self.enter_context(Server(workspace, kind, url))

    @property
    def is_new_server(self) -> bool:
        return self.started is not None and self.started.kind == "embedded"

    def wait(self) -> tuple[Card, "ClientConnection"]:
        if not self._joined:
            assert self.started
            self._joined = self.started.wait()
            self.enter_context(self._joined[1])
        return self._joined
