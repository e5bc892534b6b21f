"""A Prefect server as a child process. It ends when its standard input closes.

That happens however the parent ends, so no server is ever left behind.
"""

import os
import socket
import sys
import threading
from typing import Any

_SHUTDOWN_TIMEOUT_S = 10


def _stop_when_orphaned(pipe: int, servers: list[Any]) -> None:
    while os.read(pipe, 1):
        pass
    if servers and servers[0].started:
        servers[0].should_exit = True
        threading.Event().wait(_SHUTDOWN_TIMEOUT_S)
    os._exit(0)


def main(host: str, port: int, embedded: bool) -> None:
    servers: list[Any] = []
    # Waiting on standard input itself blocks the interpreter's exit and, on Windows, DLL loading.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_stop_when_orphaned, args=(pipe, servers), daemon=True).start()
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        print(error.strerror, flush=True)
        return
    print(listener.getsockname()[1], flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # the parent reads no more

    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(ephemeral=embedded, final=True)
    config = uvicorn.Config(app, log_level="warning", lifespan="on", timeout_graceful_shutdown=2)
    servers.append(uvicorn.Server(config))
    servers[0].run([listener])
    os._exit(0)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3] == "embedded")
