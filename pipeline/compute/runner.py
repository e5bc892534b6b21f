"""The generic step runner: finds what is cached, and computes the rest."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path
from typing import Any

from specneed.pipeline.cache.digests import digest_json
from specneed.pipeline.cache.slices import Labels, Sliced, batched
from specneed.pipeline.cache.store import Entry, Store
from specneed.pipeline.compute.executors import Executor
from specneed.pipeline.compute.messages import Note, describe_case
from specneed.pipeline.compute.partition import (
    Case,
    Failure,
    Partition,
    Receipt,
    output_per,
    step_version,
)
from specneed.pipeline.compute.planning import Planner
from specneed.pipeline.compute.progress import Progress
from specneed.pipeline.inputs.loading import Data
from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import Step
from specneed.pipeline.study.scenarios import Scenario

_MOST_CASES_PER_PARTITION = 1_000


@dataclass(eq=False)
class Member:
    """One scenario on its way through the steps."""

    scenario: Scenario
    tables: dict[str, Data]
    label: str = ""  # its name, in a sweep
    outputs: dict[str, str] = field(default_factory=dict)  # table -> the step that made it
    notes: list[Note] = field(default_factory=list)
    problems: list[tuple[str, str, Problem]] = field(default_factory=list)
    error: str = ""

    @property
    def failed(self) -> bool:
        return bool(self.problems or self.error)

    def located(self, problem: Problem, step: Step) -> Problem:
        given = self.scenario.inputs.get(step.qualified(problem.table))
        if given is None:
            return replace(problem, cause=step.attributed(problem.cause))
        return given.locate(problem.cause, problem.row, problem.column, problem.value)


class StepRun:
    """One step for all members. It is planned, and looked up in the cache, when it is made."""

    def __init__(self, step: Step, members: Sequence[Member], store: Store, prefix: str) -> None:
        started = time.perf_counter()
        self.step = step
        self._version = step_version(step)
        planner = Planner(step, self._version)
        self._keys = {member: planner.plan(member.scenario, member.tables) for member in members}
        self._cases = planner.cases
        self._shelf = store.shelf(prefix + step.name, self._version)
        self._entries = store.find(self._shelf, self._cases)
        self._failures: dict[str, Failure] = {}
        self._missing = [case for key, case in self._cases.items() if key not in self._entries]
        self.cached = not self._missing
        self.finished = False
        self.key = digest_json(sorted(self._cases))
        self.seconds = time.perf_counter() - started

    def _partitions(self) -> list[Partition]:
        """They do not depend on the number of workers."""
        fewest_rows = self.step.rows_per_partition // _MOST_CASES_PER_PARTITION

        def weight(case: Case) -> int:
            first_input = next(iter(case.slices.values()), ())
            return max(sum(each.rows for _, each in first_input), fewest_rows, 1)

        feeds = {id(case.feeds): case.feeds for case in self._missing}
        layouts = {key: repr([feed[1:] for feed in each.values()]) for key, each in feeds.items()}

        def layout(case: Case) -> str:
            return layouts[id(case.feeds)]

        ordered = sorted(self._missing, key=lambda case: (layout(case), case.settings_digest))
        return [
            Partition(self.step, cases, self._shelf, self._version, bool(self._entries))
            for _, alike in groupby(ordered, layout)
            for cases in batched(((c, weight(c)) for c in alike), self.step.rows_per_partition)
        ]

    def finish(self, executor: Executor, progress: Progress) -> None:
        """Compute the missing cases, and hand every member its tables."""
        if self.finished:
            return
        started = time.perf_counter()

        def collect(receipt: Receipt) -> None:
            self._entries.update(receipt.entries)
            self._failures.update(receipt.failures)
            progress.finish_partition()

        if partitions := self._partitions():
            progress.start_step(self.step.name, len(partitions))
            executor(partitions, collect)
        shared: dict[tuple[str, ...], dict[str, Sliced]] = {}
        for member, keys in self._keys.items():
            self._hand_over(member, keys, shared)
        self.finished = True
        self.seconds += time.perf_counter() - started
        progress.finish_step(self.step.name, len(self._missing), len(self._cases), self.seconds)

    def _hand_over(
        self,
        member: Member,
        keys: Mapping[Labels, str],
        shared: dict[tuple[str, ...], dict[str, Sliced]],
    ) -> None:
        step = self.step
        for labels, key in keys.items():
            if key in self._failures:
                case, failure = describe_case(step.per, labels), self._failures[key]
                located = (member.located(problem, step) for problem in failure.problems)
                member.problems += [(member.label, case, problem) for problem in located]
                if failure.error:
                    member.error = f"step {step.name} failed for {case or 'all'}:\n{failure.error}"
            elif notes := self._entries[key].notes:
                case = describe_case(step.per, labels)
                member.notes += [
                    Note(member.label, case, kind, step.attributed(text)) for kind, text in notes
                ]
        if self._failures.keys().isdisjoint(keys.values()):
            identity = tuple(keys.values())
            if identity not in shared:
                shared[identity] = self._tables([self._entries[key] for key in identity])
            member.tables.update(shared[identity])
            member.outputs.update(dict.fromkeys(shared[identity], step.name))

    def _tables(self, entries: Sequence[Entry]) -> dict[str, Sliced]:
        return {
            self.step.qualified(table.name): Sliced(
                table,
                output_per(self.step, table),
                dict(sorted(item for each in entries for item in each.tables[table.name].items())),
            )
            for table in self.step.outputs
        }

    def reference(self) -> dict[str, Any]:
        """What the step's Prefect task returns: where its results are, and their digest."""
        packs = {
            str(Path(source).parent)
            for source in {
                piece.source
                for entry in self._entries.values()
                for slices in entry.tables.values()
                for each in slices.values()
                for piece in each.pieces
            }
        }
        tables = {table.name: list(table.by_name) for table in self.step.outputs}
        return {"step": self.step.name, "key": self.key, "packs": sorted(packs), "tables": tables}

    def summary(self) -> dict[str, Any]:
        return {
            "name": self.step.name,
            "cached": self.cached,
            "equations": self.step.equations,
            "cases": len(self._cases),
            "computed": len(self._missing) - len(self._failures),
            "failed": len(self._failures),
            "seconds": round(self.seconds, 3),
            "key": self.key,
            "code": self._version,
        }


class Runner:
    """Takes members through a method's steps, in order."""

    def __init__(
        self,
        steps: Sequence[Step],
        members: Sequence[Member],
        store: Store,
        prefix: str,
        past_failures: bool = False,
    ) -> None:
        """With `past_failures`, a member takes every step for which it has the tables."""
        self.members = members
        self._past_failures = past_failures
        self.steps = [s for s in steps if any(s.applies(m.scenario.inputs) for m in members)]
        self.step_runs: list[StepRun] = []
        self._store = store
        self._prefix = prefix

    def prepare(self, index: int) -> StepRun:
        """The steps before it must be finished."""
        if index == len(self.step_runs):
            step = self.steps[index]
            needs = set(map(step.qualified, step.inputs.keys() - {t.name for t in step.if_made}))
            members = [
                member
                for member in self.members
                if step.applies(member.scenario.inputs) and needs <= member.tables.keys()
                if self._past_failures or not member.failed
            ]
            self.step_runs.append(StepRun(step, members, self._store, self._prefix))
        return self.step_runs[index]

    def run(self, executor: Executor, progress: Progress, cached_only: bool = False) -> bool:
        """Whether every step is finished; `cached_only` stops at the first with work to do."""
        for index in range(len(self.steps)):
            step_run = self.prepare(index)
            if cached_only and not step_run.cached:
                return False
            step_run.finish(executor, progress)
        return True
