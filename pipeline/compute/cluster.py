"""Computes partitions on the user's Dask cluster, and tells its faults plainly."""

import logging
import secrets
import socket
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from specneed.pipeline.compute.partition import Partition, Receipt
from specneed.pipeline.schema.errors import InputError, OperationError, is_disk_full

Cluster = Any  # a distributed.Client, a cluster such as LocalCluster, or a scheduler's address
_CONNECT_TIMEOUT_S = 5
_WORKER_TIMEOUT_S = 3600  # a batch system's queue may be long, but a schedule must go on
_LOOK_EVERY_S = 1
_CERTIFICATES = (
    "name the certificates in Dask's configuration: distributed.comm.tls.ca-file, and"
    " client.cert and client.key beside it"
)


def _cause(error: BaseException) -> str:
    return (str(error).strip().splitlines() or [type(error).__name__])[0]


def _connect(cluster: Cluster) -> Any:
    from distributed import Client, Security

    if not isinstance(cluster, str) and not hasattr(cluster, "scheduler_address"):
        kind = type(cluster).__name__
        raise InputError(f"cluster: give a Dask Client, a cluster or an address, not a {kind}")
    address = getattr(cluster, "scheduler_address", cluster)
    needs_certificates = isinstance(cluster, str) and cluster.startswith(("tls://", "wss://"))
    try:
        if needs_certificates and not Security().get_connection_args("client")["ssl_context"]:
            raise InputError(f"the cluster at {address} uses TLS; {_CERTIFICATES}")
    except OSError as error:
        raise InputError(f"Dask's certificates cannot be read: {error}; {_CERTIFICATES}") from None
    try:
        return Client(cluster, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except ValueError as error:
        raise InputError(f"cluster: {error}; write it as tcp://HOST:PORT") from None
    except (OSError, RuntimeError, ImportError) as error:
        remedy = f"; if it is up, {_CERTIFICATES}" if needs_certificates else ""
        raise OperationError(
            f"no Dask scheduler answers at {address}: {_cause(error)}{remedy}"
        ) from None


@contextmanager
def client_of(cluster: Cluster) -> Iterator[Any]:
    """A client that the user gave stays open."""
    from distributed import Client

    if getattr(cluster, "asynchronous", False):
        raise InputError("cluster: it is asynchronous; give its scheduler's address instead")
    if not isinstance(cluster, Client):
        with _connect(cluster) as client:
            try:
                yield client
            finally:
                # Closed while it looks for a lost scheduler, it would log a traceback.
                deadline = time.monotonic() + 3 * _CONNECT_TIMEOUT_S
                while client.status == "connecting" and time.monotonic() < deadline:
                    time.sleep(0.1)
    elif cluster.status == "running":
        yield cluster
    else:
        raise OperationError(f"the Dask client is {cluster.status}")


def _require_workspace(probe: Path) -> None:
    if not probe.exists():
        raise OperationError(
            f"the worker on {socket.gethostname()} does not see the workspace at"
            f" {probe.parent.parent}; use a shared folder"
        )


def _check_workers(client: Any, check: Callable[[], None]) -> None:
    """Those that are there now, since one without specneed would die of our tasks."""
    for worker, fault in client.run(check, on_error="return").items():
        if isinstance(fault, OperationError):
            raise fault
        if fault and not isinstance(fault, OSError):  # a worker may die at any moment
            raise OperationError(f"the worker {worker} cannot run specneed: {fault!r}")


def _results(client: Any, address: str, futures: Sequence[Any]) -> Iterator[Any]:
    """As they arrive. Dask's own ways to wait need a default client, which is the process's."""

    import asyncio

    async def fetch(future: Any) -> Any:  # this waits again if its worker dies with the result
        return await future

    loop = client.loop.asyncio_loop
    pending = {asyncio.run_coroutine_threadsafe(fetch(future), loop) for future in futures}
    alone_since = None
    try:
        while pending:
            arrived, pending = wait(pending, _LOOK_EVERY_S, FIRST_COMPLETED)
            yield from (each.result() for each in arrived)
            if arrived or client.nthreads():
                alone_since = None
            elif alone_since is None:
                alone_since = time.monotonic()
                logging.getLogger("specneed").warning(
                    f"Waiting up to an hour for a worker to join the cluster at {address}. If none"
                    f" is on its way, start one with `dask worker {address}`."
                )
            elif time.monotonic() - alone_since > _WORKER_TIMEOUT_S:
                raise OperationError(f"no worker joined the cluster at {address}")
    finally:
        for each in pending:
            each.cancel()


def on_cluster(
    client: Any,
    tasks: Callable[[Sequence[Partition], Callable[[], None]], list[Any]],
    partitions: Sequence[Partition],
    done: Callable[[Receipt], None],
) -> None:
    """Submits without waiting for a worker: an adaptive cluster starts one only for a task."""
    if client.status != "running":
        raise OperationError("the Dask scheduler is gone. Finished work is cached; run again")
    address = client.scheduler.address
    probe = partitions[0].shelf.parent / f".probe-{secrets.token_hex(4)}"
    probe.touch()
    check = partial(_require_workspace, probe)
    futures = []
    try:
        _check_workers(client, check)
        futures = client.compute(tasks(partitions, check))
        for receipt in _results(client, address, futures):
            done(receipt)
    except (OperationError, MemoryError):
        raise
    except Exception as error:
        if isinstance(error, OSError) and is_disk_full(error):
            raise
        fault = f"gave up: {_cause(error)}" if client.status == "running" else "lost its scheduler"
        raise OperationError(
            f"the cluster at {address} {fault}; finished work is cached"
        ) from error
    finally:
        for future in futures:
            future.release()  # else the user's own client would go on with them
        probe.unlink(missing_ok=True)
