"""How a study is computed: in which workspace, on which workers, and with Prefect or directly."""

import json
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from specneed.pipeline.cache.store import UNFINISHED, Store
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.compute.cluster import Cluster
from specneed.pipeline.compute.computation import Computation
from specneed.pipeline.compute.executors import Executor, import_dask, open_executor
from specneed.pipeline.compute.partition import Partition, Receipt
from specneed.pipeline.compute.progress import Progress
from specneed.pipeline.compute.runner import Runner, StepRun
from specneed.pipeline.inputs.cores import Cores, usable_cores
from specneed.pipeline.orchestration.tracking import (
    Heading,
    Outcome,
    RemoteTracker,
    StepTask,
    Tracker,
    in_users_flow,
)
from specneed.pipeline.runs.stored import Run
from specneed.pipeline.schema.errors import InputError, SweepError
from specneed.pipeline.study.scenarios import Study

if TYPE_CHECKING:
    from specneed.pipeline.orchestration.servers import Access

_MOST_ARTIFACT_ROWS = 1_000


def _publish(run: Run, tracker: Tracker) -> None:
    result = run.result
    shown = result.head(_MOST_ARTIFACT_ROWS)
    rows = json.loads(shown.to_json(orient="records", double_precision=15, date_format="iso"))
    description = f"Result of run {run.id}: {len(shown)} of {len(result)} rows"
    tracker.publish(f"{run.method}-result".replace("_", "-"), description, rows)


class Engine:
    def __init__(
        self,
        workspace: Workspace,
        direct: bool = False,
        workers: int | None = None,
        cluster: Cluster | None = None,
        progress: Progress | None = None,
        keep_server_s: float = 0,
    ) -> None:
        """A server that is started for a run stays until it has been idle for `keep_server_s`."""
        if workers is not None and workers < 1:
            raise InputError("workers must be at least 1")
        self.workspace = workspace
        self.store = Store(workspace.cache)
        self.workers = workers or usable_cores()
        self.progress = progress or Progress()
        self._tracker: Tracker | None = None  # set while a Prefect flow runs
        self._server_workspace = workspace
        self._direct = direct
        self._cluster = cluster
        self._keep_server_s = keep_server_s
        self._resources = ExitStack()
        self._executor: Executor | None = None
        self._access: Access | None = None

    @contextmanager
    def working(self) -> Iterator[None]:
        """All use of the cache goes inside, so that `cache prune` spares it."""
        try:
            with self.workspace.lease(), self._resources:
                yield
        finally:
            self._executor = self._access = None

    @contextmanager
    def in_scratch_workspace(self) -> Iterator["Engine"]:
        """The same engine, with an empty cache, and with runs that are not kept."""
        with self.workspace.lease():
            self.workspace.runs.mkdir(exist_ok=True)
            with TemporaryDirectory(prefix=UNFINISHED, dir=self.workspace.runs) as folder:
                options = (self._direct, self.workers, self._cluster, self.progress)
                scratch = Engine(Workspace(folder), *options, self._keep_server_s)
                scratch._server_workspace = self.workspace
                yield scratch

    def checked(self, study: Study) -> Computation:
        """Read and check a study that is about to be computed."""
        needs_server = not (self._direct or self._tracker or study.problems or in_users_flow())
        is_cold = not any(self.workspace.cache.glob(f"{study.method.name}-*"))
        if needs_server and is_cold:
            self._reach_server()  # nothing can be cached, so it may as well start now
        warm_ups = [step.warm_up for step in study.method.steps if step.warm_up]
        with Cores(self.workers, [import_dask] * is_cold + warm_ups) as cores:
            return Computation(study, self.store, cores)

    def _reach_server(self) -> "Access":
        from specneed.pipeline.orchestration.servers import Access

        if self._access is None:
            self._access = self._resources.enter_context(Access(self._server_workspace))
        return self._access

    def _connect(self) -> Executor:
        if self._executor is None:
            opened = open_executor(self.workers, self._cluster)
            self._executor = self._resources.enter_context(opened)
        return self._executor

    def execute(self, partitions: Sequence[Partition], done: Callable[[Receipt], None]) -> None:
        self._connect()(partitions, done)

    def is_cached(self, runner: Runner) -> bool:
        """Whether every step is. Those up to the first with work to do are finished."""
        return runner.run(self.execute, self.progress, cached_only=True)

    def _finish(self, step_run: StepRun) -> Outcome:
        step_run.finish(self.execute, self.progress)
        return Outcome(step_run.reference(), step_run.summary()["failed"])

    def compute(self, runner: Runner) -> None:
        """Finish every step; inside a flow, as one Prefect task each."""
        if self._tracker is None:
            runner.run(self.execute, self.progress)
            return
        for index, step in enumerate(runner.steps):
            step_run = runner.prepare(index)
            inputs = [step.qualified(name) for name in step.inputs]
            outputs = [step.qualified(table.name) for table in step.outputs]
            task = StepTask(
                step.name, step.equations, step_run.key, step_run.cached, inputs, outputs
            )
            self._tracker.task(task, partial(self._finish, step_run))

    def tracked(self, tracker: Tracker, work: Callable[[], Run]) -> Run:
        """Do `work` in a flow run. The UI shows its result, also if a sweep failed in part."""
        self._tracker = tracker
        try:
            run = work()
        except SweepError as error:
            _publish(error.run, tracker)
            raise
        finally:
            self._tracker = None
        _publish(run, tracker)
        return run

    def as_flow(self, study: Study, work: Callable[[], Run], runner: Runner | None = None) -> Run:
        """Do `work` as a Prefect flow, unless it is direct.

        No server is looked for if all of `runner` is cached.
        """
        if self._direct or self._tracker:
            return work()
        stored: list[Run] = []

        def in_flow(tracker: Tracker) -> str:
            stored.append(self.tracked(tracker, work))
            return stored[0].id

        method = study.method
        heading = Heading(method.name, method.title, study.file.name, list(study.overrides))
        if in_users_flow():
            from specneed.pipeline.orchestration.prefect_flow import run_flow

            run_flow(heading, self._server_workspace.prefect_home() / "storage", in_flow)
        elif runner and self.is_cached(runner):
            return work()
        else:
            with self._server() as connection:
                RemoteTracker(connection, heading).run(in_flow)
        return stored[0]

    @contextmanager
    def _server(self) -> Iterator[Any]:
        """A connection, for one flow."""
        from specneed.pipeline.orchestration.servers import STARTING

        with self._reach_server() as access:
            self._access = None
            self._connect()  # a cluster that is down should not cost the wait for a server
            if access.started:
                if access.is_new_server:
                    hint = " To skip this wait, keep `specneed serve` running, or use --direct."
                    self.progress.say(STARTING + ("" if self._keep_server_s else hint))
                import_dask()  # while we wait anyway
            try:
                yield access.wait()[1]
            except (InputError, SweepError):  # the next try comes soon
                self._keep(access)
                raise
            self._keep(access)

    def _keep(self, access: "Access") -> None:
        idle_s = self._keep_server_s
        if idle_s and access.is_new_server and access.started and access.started.keep(idle_s):
            self.progress.say(
                f"The Prefect server stays up for later runs, until idle for {idle_s / 60:g}"
                " minutes. `specneed serve --stop` ends it; SPECNEED_KEEP_SERVER=0 turns this off."
            )

    def provenance(self, started: float) -> dict[str, Any]:
        flow_run = self._tracker and self._tracker.flow_run_id
        return {"seconds": round(time.perf_counter() - started, 3), "flow_run": flow_run}
