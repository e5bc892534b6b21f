"""Child processes that end with their parent, and the environment that Prefect finds in them.

Prefect takes its settings from the environment and the current folder when it is imported, and
then takes over logging. That is why it lives in these processes, and not in the caller's.
"""

import ipaddress
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import getproxies_environment

from specneed.pipeline.cache.workspace import Workspace

LOOPBACK = "127.0.0.1"
# Prefect takes settings, some of which run code, from files in the current folder and its home.
# Both may lie in a stranger's study, so it is shown a folder of ours that has no such files.
NO_SETTINGS = Path(str(files("specneed.data")))
_LONGEST_LOG_BYTES = 1_000_000
# Studies are confidential, and both Prefect's client and its server report usage by default.
_PRIVATE = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
}


def is_loopback(host: str | None) -> bool:
    try:
        return ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return host == "localhost"


def _is_local(url: str) -> bool:
    try:
        host = urlsplit(url).hostname
    except ValueError:
        return False
    return is_loopback(host) or host == "0.0.0.0"


def users_url() -> str | None:
    """The API of the user's own server, if one is named."""
    return os.environ.get("PREFECT_API_URL") or None


def prefect_environment(workspace: Workspace, url: str | None = None) -> dict[str, str]:
    """For a client of the server at `url`, or else for a server of ours.

    The user's Prefect settings and proxies are meant for the user's server, and go only with it.
    """
    theirs = url is not None and url == users_url()
    proxied = theirs and not _is_local(url or "")
    environment = {
        name: value
        for name, value in os.environ.items()
        if theirs or not name.upper().startswith(("PREFECT_", "OTEL_"))
        if proxied or not name.upper().endswith("_PROXY")
    }
    if not proxied:
        environment["no_proxy"] = "*"  # also those of the system's settings
    elif (proxies := getproxies_environment()).keys() & {"all", "http", "https"} == {"all"}:
        # Tasks are reported on a websocket, whose library does not read ALL_PROXY.
        environment = {"ws_proxy": proxies["all"], "wss_proxy": proxies["all"], **environment}
    if url:
        environment["PREFECT_API_URL"] = url
        for name in ("PREFECT_SERVER_API_AUTH_STRING", "PREFECT_API_AUTH_STRING"):
            if os.environ.get(name):
                environment["PREFECT_API_AUTH_STRING"] = os.environ[name]
    return environment | {
        **_PRIVATE,
        "PREFECT_HOME": str(workspace.prefect_home()),
        "PREFECT_PROFILES_PATH": str(NO_SETTINGS / "profiles.toml"),
        "PREFECT_LOGGING_SETTINGS_PATH": str(NO_SETTINGS / "logging.yml"),
        "PREFECT_SERVER_EPHEMERAL_ENABLED": "false",
        "PREFECT_SERVER_LOGGING_LEVEL": "WARNING",
        # Prefect logs a traceback for every refused input. Its logs still reach the server.
        "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "CRITICAL" if url else "WARNING",
    }


def start_child(
    module: str, arguments: Sequence[object], environment: Mapping[str, str], log: Path
) -> "subprocess.Popen[str]":
    """Run a module of this folder. It must call `when_parent_ends`."""
    too_long = log.exists() and log.stat().st_size > _LONGEST_LOG_BYTES
    with log.open("wb" if too_long else "ab") as log_file:
        # -P, since a user's own flows.py or socket.py must not be imported. Its own session
        # keeps Ctrl-C from stopping it before the flow's last state is reported.
        return subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.{module}", *map(str, arguments)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=log_file,
            env=environment,
            cwd=NO_SETTINGS,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            encoding="utf-8",
            errors="replace",
        )


def end_child(process: "subprocess.Popen[str]", patience_s: float) -> None:
    assert process.stdin
    with process:
        try:
            with suppress(OSError, subprocess.TimeoutExpired):
                process.stdin.close()
                process.wait(patience_s)
        finally:
            process.kill()


def when_parent_ends(act: Callable[[bytes], None]) -> None:
    """In a child: `act` on all that the parent wrote, once it has closed our standard input.

    That happens however the parent ends.
    """
    # Waiting on standard input itself blocks the interpreter's exit and, on Windows, DLL loading.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def wait() -> None:
        act(b"".join(iter(lambda: os.read(pipe, 100), b"")))

    threading.Thread(target=wait, daemon=True).start()
