"""Where partitions are computed: on this machine's cores, or on a cluster."""

import importlib
import secrets
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from specneed.pipeline.compute.partition import (
    Partition,
    Receipt,
    compute_partition,
    read_input,
    step_version,
)
from specneed.pipeline.schema.errors import InputError, OperationError

# Computes the partitions, and hands over each one's receipt as it is finished.
Executor = Callable[[Sequence[Partition], Callable[[Receipt], None]], None]
_CONNECT_TIMEOUT_S = 5
_WORKER_TIMEOUT_S = 20


def _read_and_compute(partition: Partition) -> Receipt:
    frames = [read_input(partition, name) for name in partition.step.inputs]
    return compute_partition(partition, *frames)


def without_dask(
    workers: int, partitions: Sequence[Partition], done: Callable[[Receipt], None]
) -> None:
    """For checks, which must not wait for Dask's import."""
    with ThreadPoolExecutor(workers) as pool:
        for receipt in (pool.map if len(partitions) > 1 else map)(_read_and_compute, partitions):
            done(receipt)


def import_dask() -> None:
    importlib.import_module("dask.dataframe")


def _receipts(partitions: Sequence[Partition]) -> list[Any]:
    """The step, mapped over its inputs as Dask frames that are partitioned alike."""
    import dask
    import dask.dataframe as dd

    step = partitions[0].step
    # Dask's cast of text would copy every frame, and stages take categoricals.
    with dask.config.set({"dataframe.convert-string": False}):
        frames = [
            dd.from_map(
                partial(_read, name),
                partitions,
                meta=read_input(partitions[0], name, empty=True),
                label=f"read-{name}",
                enforce_metadata=False,
            ).to_delayed(optimize_graph=False)
            for name in step.inputs
        ]
    compute = dask.delayed(compute_partition, name=step.name, pure=False)  # type: ignore[attr-defined]
    return [
        compute(dask.delayed(partition, traverse=False), *(parts[index] for parts in frames))  # type: ignore[attr-defined]
        for index, partition in enumerate(partitions)
    ]


def _read(name: str, partition: Partition) -> Any:
    return read_input(partition, name)


def on_threads(
    workers: int, partitions: Sequence[Partition], done: Callable[[Receipt], None]
) -> None:
    import dask
    from dask.callbacks import Callback

    def after_task(key: object, result: object, *_: object) -> None:
        if isinstance(result, Receipt):
            done(result)

    callbacks = [Callback(posttask=after_task)._callback]
    dask.compute(  # type: ignore[attr-defined, no-untyped-call]
        *_receipts(partitions), scheduler="threads", num_workers=workers, callbacks=callbacks
    )


def _worker_fault(probe: Path, partition_step: Any, version: str) -> str:
    if not probe.exists():
        return f"does not see the workspace at {probe.parent.parent}; use a shared folder"
    if step_version(partition_step) != version:
        return "has another version of specneed or NumPy; install the same one, and restart it"
    return ""


def _check_workers(client: Any, partition: Partition) -> None:
    probe = partition.shelf.parent / f".probe-{secrets.token_hex(4)}"
    probe.touch()
    try:
        step = partition.step
        faults = client.run(_worker_fault, probe, step, step_version(step), on_error="return")
    finally:
        probe.unlink()
    for worker, fault in faults.items():
        if fault and not isinstance(fault, OSError):  # a worker may die at any moment
            reason = fault if isinstance(fault, str) else f"cannot run specneed: {fault!r}"
            raise OperationError(f"the worker {worker} {reason}")


def _wait_for_worker(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=_WORKER_TIMEOUT_S)
    except (TimeoutError, OSError):
        raise OperationError(
            f"the cluster at {address} has no worker; start one with `dask worker {address}`"
        ) from None


def _on_cluster(
    client: Any, address: str, partitions: Sequence[Partition], done: Callable[[Receipt], None]
) -> None:
    from distributed import KilledWorker, wait

    _wait_for_worker(client, address)
    _check_workers(client, partitions[0])
    pending = set(client.compute(_receipts(partitions)))
    try:
        while pending:
            try:
                with client.as_current():
                    finished, pending = wait(pending, timeout=2, return_when="FIRST_COMPLETED")
            except TimeoutError:
                _wait_for_worker(client, address)
                continue
            for future in finished:
                done(future.result())
    except (KilledWorker, CancelledError) as error:
        raise OperationError(f"the cluster at {address} gave up: {error}") from error


@contextmanager
def open_executor(workers: int, cluster: str | None) -> Iterator[Executor]:
    if cluster is None:
        yield partial(on_threads, workers)
        return
    from distributed import Client

    try:
        client = Client(cluster, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except ValueError as error:
        raise InputError(f"cluster: {error}; write it as tcp://HOST:PORT") from None
    except OSError as error:
        raise OperationError(f"no Dask scheduler answers at {cluster}: {error}") from None
    with client:
        yield partial(_on_cluster, client, cluster)
