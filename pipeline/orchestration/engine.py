"""How a study is computed: in which workspace, on which workers, and with Prefect or directly."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from tempfile import TemporaryDirectory
from typing import Any

from specneed.pipeline.cache.store import UNFINISHED, Store
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.compute.computation import Computation
from specneed.pipeline.compute.executors import Executor, import_dask, open_executor
from specneed.pipeline.compute.partition import Partition, Receipt
from specneed.pipeline.compute.progress import Progress
from specneed.pipeline.compute.runner import Runner
from specneed.pipeline.inputs.cores import Cores, usable_cores
from specneed.pipeline.runs.stored import Run
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.study.scenarios import Study


class Engine:
    def __init__(
        self,
        workspace: Workspace,
        direct: bool = False,
        workers: int | None = None,
        cluster: str | None = None,
        progress: Progress | None = None,
    ) -> None:
        if workers is not None and workers < 1:
            raise InputError("workers must be at least 1")
        self.workspace = workspace
        self.store = Store(workspace.cache)
        self.workers = workers or usable_cores()
        self.progress = progress or Progress()
        self.flow_run_id: str | None = None  # set while a Prefect flow runs
        self._server_workspace = workspace
        self._direct = direct
        self._cluster = cluster
        self._resources = ExitStack()
        self._executor: Executor | None = None

    @contextmanager
    def working(self) -> Iterator[None]:
        """All use of the cache goes inside, so that `cache prune` spares it."""
        with self.workspace.lease(), self._resources:
            yield
        self._executor = None

    @contextmanager
    def in_scratch_workspace(self) -> Iterator["Engine"]:
        """The same engine, with an empty cache, and with runs that are not kept."""
        with self.workspace.lease():
            self.workspace.runs.mkdir(exist_ok=True)
            with TemporaryDirectory(prefix=UNFINISHED, dir=self.workspace.runs) as folder:
                options = (self._direct, self.workers, self._cluster, self.progress)
                scratch = Engine(Workspace(folder), *options)
                scratch._server_workspace = self.workspace
                yield scratch

    def checked(self, study: Study) -> Computation:
        """Read and check a study that is about to be computed."""
        warm_ups = [step.warm_up for step in study.method.steps if step.warm_up]
        with Cores(self.workers, [import_dask, *warm_ups]) as cores:
            return Computation(study, self.store, cores)

    def _connect(self) -> Executor:
        if self._executor is None:
            opened = open_executor(self.workers, self._cluster)
            self._executor = self._resources.enter_context(opened)
        return self._executor

    def execute(self, partitions: Sequence[Partition], done: Callable[[Receipt], None]) -> None:
        self._connect()(partitions, done)

    def compute(self, runner: Runner) -> None:
        """Finish every step; inside a flow, as one Prefect task each."""
        if self.flow_run_id is None:
            runner.run(self.execute, self.progress)
        else:
            from specneed.pipeline.orchestration.tracking import run_tasks

            run_tasks(runner, self.execute, self.progress)

    def as_flow(self, study: Study, work: Callable[[], Run], runner: Runner | None = None) -> Run:
        """Do `work` as a Prefect flow, unless it is direct or all of `runner` is cached."""
        if self._direct or self.flow_run_id:
            return work()
        if runner and runner.run(self.execute, self.progress, cached_only=True):
            return work()
        self._connect()  # a cluster that is down should not cost the wait for a server
        from specneed.pipeline.orchestration.servers import prefect_api

        with prefect_api(self._server_workspace, self.progress.say):
            from specneed.pipeline.orchestration.tracking import run_flow

            def tracked(flow_run_id: str) -> Run:
                self.flow_run_id = flow_run_id
                try:
                    return work()
                finally:
                    self.flow_run_id = None

            return run_flow(study, tracked)

    def provenance(self, started: float) -> dict[str, Any]:
        return {"seconds": round(time.perf_counter() - started, 3), "flow_run": self.flow_run_id}
