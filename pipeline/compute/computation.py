"""A study from its checked inputs to its computed tables."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd

from specneed.pipeline.cache.slices import Sliced, read_slices
from specneed.pipeline.cache.store import Store
from specneed.pipeline.compute.executors import without_dask
from specneed.pipeline.compute.messages import Note, condense_notes, condense_problems, in_places
from specneed.pipeline.compute.progress import Progress
from specneed.pipeline.compute.runner import Member, Runner
from specneed.pipeline.inputs.cores import Cores
from specneed.pipeline.inputs.loading import Loader
from specneed.pipeline.schema.errors import InputError, OperationError
from specneed.pipeline.schema.frames import to_frame
from specneed.pipeline.study.scenarios import Scenario, Study


def refuse_failed(members: Sequence[Member]) -> None:
    """Raise what went wrong, if anything did."""
    for member in members:
        if member.error:
            raise OperationError(member.error)
    if problems := condense_problems(each for member in members for each in member.problems):
        raise InputError(problems)


def _read(member: Member, table: str) -> pd.DataFrame:
    data = member.tables[table]
    assert isinstance(data, Sliced)
    return to_frame(read_slices(data.slices.values(), data.table.schema), data.table)


class Computation:
    """Making one reads and checks every input of every scenario, and raises InputError."""

    def __init__(self, study: Study, store: Store, cores: Cores) -> None:
        self.study = study
        self.loader = Loader(study.method, store, cores)
        self._cores = cores
        self._store = store
        self._start(study.scenarios, named=study.is_sweep)
        problems = [*study.problems, *self.loader.findings.problems]
        try:
            refuse_failed(self.members)
        except InputError as error:
            problems += error.problems
        if problems:
            raise InputError(problems)

    def _start(self, scenarios: Sequence[Scenario], named: bool) -> None:
        method = self.study.method
        self.members = [
            Member(each, self.loader.tables(each), each.name if named else "") for each in scenarios
        ]
        # Checks across tables run on the tables that are sound, to list all faults at once.
        checks = [] if self.study.problems else method.checks
        checked = [Member(m.scenario, dict(m.tables), m.label) for m in self.members]
        checker = Runner(checks, checked, self._store, f"check-{method.name}-", past_failures=True)
        checker.run(partial(without_dask, self._cores.count), Progress())
        for member, twin in zip(self.members, checked, strict=True):
            member.problems, member.error = twin.problems, twin.error
            if twin.outputs and member.scenario.inputs.keys() <= twin.tables.keys():
                self.loader.check_scopes(member.scenario, twin.tables)  # with any derived years
        self._check_notes = [note for member in checked for note in member.notes]
        self.runner = Runner(method.steps, self.members, self._store, f"{method.name}-")

    def varied(self, scenarios: Sequence[Scenario]) -> "Computation":
        """Other scenarios on the same input files. One that is not valid fails by itself."""
        other = copy(self)
        other.loader = self.loader.fork()
        other._start(scenarios, named=True)
        for member in other.members:
            problems = other.loader.problems_of(member.scenario)
            member.problems += [(member.label, "", problem) for problem in problems]
        return other

    def refined(self, say: Callable[[str], object] = str) -> tuple[Scenario, ...]:
        """The next round's scenarios, if the method wants a surer answer for any of them."""
        refine, changed = self.study.method.refine, {}
        for member in self.succeeded:
            own = member.scenario
            if more := refine and refine(own.settings, partial(_read, member)):
                say(": ".join(filter(None, [member.label, more.progress])))
                if more.changes:
                    settings = own.settings.model_copy(update=more.changes)
                    changed[member] = replace(own, settings=settings, refined=more.changes)
        return tuple(changed.get(each, each.scenario) for each in self.members) if changed else ()

    @property
    def succeeded(self) -> list[Member]:
        return [member for member in self.members if not member.failed]

    @property
    def notes(self) -> list[Note]:
        from_steps = (note for member in self.succeeded for note in member.notes)
        return list(dict.fromkeys([*self._check_notes, *from_steps]))

    @property
    def warnings(self) -> list[str]:
        of_files = dict.fromkeys([*self.study.file.warnings, *self.loader.findings.warnings])
        places: dict[str, list[tuple[str, str]]] = {}
        for member in self.members:
            for warning in set(self.loader.warnings_of(member.scenario)):
                places.setdefault(warning, []).append((member.label, ""))
        some = {text: in_places(at) for text, at in places.items() if len(at) < len(self.members)}
        return [*(text + some.get(text, "") for text in of_files), *condense_notes(self.notes)]

    @property
    def steps(self) -> list[dict[str, Any]]:
        return [step_run.summary() for step_run in self.runner.step_runs]

    def failures(self) -> dict[str, str]:
        """Why each failed scenario failed."""
        return {
            member.scenario.name: member.error
            or "\n    ".join(
                map(str, condense_problems(("", *each[1:]) for each in member.problems))
            )
            for member in self.members
            if member.failed
        }
