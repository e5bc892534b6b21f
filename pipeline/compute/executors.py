"""Where partitions are computed: on this machine's cores, or on a cluster."""

import importlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any

from specneed.pipeline.compute.cluster import Cluster, client_of, on_cluster
from specneed.pipeline.compute.partition import Partition, Receipt, compute_partition, read_input

# Computes the partitions, and hands over each one's receipt as it is finished.
Executor = Callable[[Sequence[Partition], Callable[[Receipt], None]], None]


def _read_and_compute(partition: Partition) -> Receipt:
    frames = [read_input(partition, name) for name in partition.step.inputs]
    return compute_partition(partition, *frames)


def without_dask(
    workers: int, partitions: Sequence[Partition], done: Callable[[Receipt], None]
) -> None:
    """For work that must not wait for Dask's import, such as checks."""
    with ThreadPoolExecutor(workers) as pool:
        for receipt in (pool.map if len(partitions) > 1 else map)(_read_and_compute, partitions):
            done(receipt)


def import_dask() -> None:
    importlib.import_module("dask.dataframe")


def _receipts(partitions: Sequence[Partition], check: Callable[[], object] = bool) -> list[Any]:
    """The step, mapped over its inputs as Dask frames that are partitioned alike.

    Each task begins with `check`, on its worker.
    """
    import dask
    import dask.dataframe as dd
    from dask._collections import new_collection
    from dask.dataframe.dask_expr._expr import ArrowStringConversion

    def frame_of(name: str) -> Any:
        meta = read_input(partitions[0], name, empty=True)
        read = partial(_read, check, name)
        frame = dd.from_map(read, partitions, meta=meta, label=f"read-{name}")
        # Dask's cast of text would copy every frame, and stages take categoricals. Its setting
        # for that is the whole process's, and so the caller's.
        cast = isinstance(frame.expr, ArrowStringConversion)
        return new_collection(frame.expr.frame) if cast else frame

    step = partitions[0].step
    # Building a Dask frame takes milliseconds, and a step may have a dozen tables that are empty.
    frames = [
        frame_of(name).to_delayed(optimize_graph=False)
        if any(each.rows for p in partitions for case in p.cases for _, each in case.slices[name])
        or not partitions[0].cases[0].feeds[name].columns
        else [dask.delayed(read_input(partitions[0], name), traverse=False)] * len(partitions)  # type: ignore[attr-defined]
        for name in step.inputs
    ]
    compute = dask.delayed(partial(compute_checked, check), pure=False)  # type: ignore[attr-defined]
    return [
        compute(dask.delayed(partition, traverse=False), *(parts[index] for parts in frames))  # type: ignore[attr-defined]
        for index, partition in enumerate(partitions)
    ]


def _read(check: Callable[[], object], name: str, partition: Partition) -> Any:
    check()
    return read_input(partition, name)


def compute_checked(check: Callable[[], object], partition: Partition, *frames: Any) -> Receipt:
    check()
    return compute_partition(partition, *frames)


def on_threads(
    workers: int, partitions: Sequence[Partition], done: Callable[[Receipt], None]
) -> None:
    if len(partitions) == 1 and partitions[0].beside_cached:
        # After a small edit, Dask's import would take longer than all the computing.
        return without_dask(workers, partitions, done)
    import dask
    from dask.callbacks import Callback
    from dask.threaded import get  # asked for by name, it would import `distributed`

    def after_task(key: object, result: object, *_: object) -> None:
        if isinstance(result, Receipt):
            done(result)

    callbacks = [Callback(posttask=after_task)._callback]
    pool = ThreadPoolExecutor(workers)  # Dask's own would outlive the run
    try:
        dask.compute(*_receipts(partitions), scheduler=get, pool=pool, callbacks=callbacks)  # type: ignore[attr-defined, no-untyped-call]
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def open_executor(workers: int, cluster: Cluster | None) -> Iterator[Executor]:
    if cluster is None:
        yield partial(on_threads, workers)
        return
    with client_of(cluster) as client:
        yield partial(on_cluster, client, _receipts)
