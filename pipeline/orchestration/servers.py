"""Finds or starts the Prefect server that a flow reports to."""

import importlib
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, chdir, contextmanager
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import httpx
from filelock import FileLock, Timeout

from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.schema.errors import InputError, OperationError

LOOPBACK = "127.0.0.1"
_ANSWER_TIMEOUT_S = 5
_START_TIMEOUT_S = 300
_STOP_TIMEOUT_S = 15
# Prefect takes settings, some of which run code, from files in the current folder and its home.
# Both may lie in a stranger's study, so it is shown a folder of ours that has no such files.
_NO_SETTINGS = Path(str(files("specneed.data")))
# Studies are confidential, and both Prefect's client and its server report usage by default.
_PRIVATE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


def prefect_environment(workspace: Workspace) -> dict[str, str]:
    """What Prefect must find in the environment when it is imported."""
    bypassed = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    return {
        **_PRIVATE,
        "PREFECT_HOME": str(workspace.prefect),
        "PREFECT_PROFILES_PATH": str(_NO_SETTINGS / "profiles.toml"),
        "PREFECT_LOGGING_SETTINGS_PATH": str(_NO_SETTINGS / "logging.yml"),
        "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
        "no_proxy": ",".join(filter(None, [bypassed, LOOPBACK])),
    }


@contextmanager
def _environment(values: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        with chdir(_NO_SETTINGS):
            yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


def serving_lock(workspace: Workspace) -> FileLock:
    """Held by `specneed serve`, which names its server in `address_file`."""
    workspace.prefect.mkdir(parents=True, exist_ok=True)
    return FileLock(workspace.prefect / "serve.lock", timeout=0)


def address_file(workspace: Workspace) -> Path:
    return workspace.prefect / "serve.json"


def served_url(workspace: Workspace) -> str | None:
    """The API of a `specneed serve` that is running on this workspace."""
    try:
        with serving_lock(workspace):
            return None
    except Timeout:
        try:
            return str(json.loads(address_file(workspace).read_bytes())["api_url"])
        except (OSError, ValueError):
            return None  # it is still starting


def _require_answer(url: str) -> None:
    """Prefect's own client would retry for minutes."""
    try:
        httpx.get(f"{url.rstrip('/')}/health", timeout=_ANSWER_TIMEOUT_S, follow_redirects=True)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        if "CERTIFICATE" not in str(error):  # Prefect has its own settings for certificates
            raise OperationError(
                f"no Prefect server answers at {url} ({error}); start it, unset PREFECT_API_URL,"
                " or use --direct"
            ) from None


def _wait_until_up(url: str, process: "subprocess.Popen[str]", log: Path) -> None:
    deadline = time.monotonic() + _START_TIMEOUT_S
    while process.poll() is None and time.monotonic() < deadline:
        try:
            httpx.get(f"{url}/health", timeout=1, trust_env=False).raise_for_status()
        except httpx.HTTPError:
            time.sleep(0.1)
        else:
            return
    raise OperationError(f"the Prefect server did not start; see {log}, or use --direct")


@contextmanager
def _process(
    arguments: list[str], environment: Mapping[str, str], log: Path
) -> Iterator["subprocess.Popen[str]"]:
    with log.open("ab") as log_file:
        # -P, since a user's own flows.py or socket.py must not be imported. Its own session
        # keeps Ctrl-C from stopping it before the flow's last state is reported.
        process = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-m",
                "specneed.pipeline.orchestration.server_process",
                *arguments,
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log_file,
            env=environment,
            cwd=_NO_SETTINGS,
            start_new_session=True,
            encoding="utf-8",
            errors="replace",
        )
    try:
        yield process
    finally:
        try:
            process.communicate(timeout=_STOP_TIMEOUT_S)
        except subprocess.TimeoutExpired:
            pass
        finally:
            process.kill()
            process.wait()


@contextmanager
def own_server(
    workspace: Workspace, host: str = LOOPBACK, port: int = 0, embedded: bool = True
) -> Iterator[str]:
    """A server on the workspace's database. An embedded one has no UI and fires no schedule."""
    home = workspace.prefect
    home.mkdir(parents=True, exist_ok=True)
    ready, log = home / "ready", home / "server.log"
    with ExitStack() as running:
        # One at a time, since two would both migrate the database.
        with FileLock(home / "start.lock"):
            if not ready.exists():  # its creation may have been cut short
                for path in home.glob("prefect.db*"):
                    path.unlink()
            migrated = ready.exists() and ready.read_text(encoding="utf-8") == version("prefect")
            environment = {
                **os.environ,
                **prefect_environment(workspace),
                "PREFECT_SERVER_DATABASE_MIGRATE_ON_START": str(not migrated),
                "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
                "PREFECT_SERVER_UI_ENABLED": str(not embedded),
                "PREFECT_SERVER_UI_API_URL": "/api",
                "PREFECT_SERVER_UI_STATIC_DIRECTORY": str(home / "ui"),
            }
            arguments = [host, str(port), "embedded" if embedded else "full"]
            process = running.enter_context(_process(arguments, environment, log))
            answer = process.stdout.readline().strip() if process.stdout else ""
            if not answer.isdigit():
                raise OperationError(f"cannot listen on {host} port {port}: {answer or log}")
            reached = {"0.0.0.0": LOOPBACK, "::": "::1"}.get(host, host)
            url = f"http://{f'[{reached}]' if ':' in reached else reached}:{answer}/api"
            with _environment(prefect_environment(workspace)):
                importlib.import_module(
                    "specneed.pipeline.orchestration.tracking"
                )  # while we wait anyway
            _wait_until_up(url, process, log)
            ready.write_text(version("prefect"), encoding="utf-8")
        yield url


@contextmanager
def using_api(workspace: Workspace, url: str) -> Iterator[None]:
    """Point Prefect's client at a server."""
    with _environment({**prefect_environment(workspace), "PREFECT_API_URL": url}):
        _require_answer(url)
        from specneed.pipeline.orchestration.tracking import connected

        with connected(workspace, url):
            yield


@contextmanager
def prefect_api(workspace: Workspace, say: Callable[[str], None]) -> Iterator[None]:
    """The user's own server, else that of `specneed serve`, else one for the occasion."""
    url = os.environ.get("PREFECT_API_URL") or served_url(workspace)
    with ExitStack() as stack:
        if not url:
            say(
                "Starting a Prefect server, which takes some seconds. To skip this wait, keep"
                " `specneed serve` running, or run with --direct."
            )
            url = stack.enter_context(own_server(workspace))
        stack.enter_context(using_api(workspace, url))
        yield


def check_cron(workspace: Workspace, cron: str) -> None:
    """By Prefect's own rules, without the wait for a server."""
    with _environment(prefect_environment(workspace)):
        from prefect.client.schemas.schedules import CronSchedule
    try:
        CronSchedule(cron=cron)
    except ValueError:
        fields = "minute, hour, day, month and weekday"
        raise InputError(
            f'--cron {cron!r} is not valid; give {fields}, as in "0 6 * * 1"'
        ) from None
