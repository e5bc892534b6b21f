"""A study from its checked inputs to its computed tables."""

from collections.abc import Sequence
from typing import Any

from specneed.pipeline.errors import InputError, OperationError
from specneed.pipeline.executors import in_this_thread
from specneed.pipeline.loading import Loader
from specneed.pipeline.messages import Note, condense_notes, condense_problems
from specneed.pipeline.progress import Progress
from specneed.pipeline.runner import Member, Runner
from specneed.pipeline.store import Store
from specneed.pipeline.study import Scenario, Study


def refuse_failed(members: Sequence[Member]) -> None:
    """Raise what went wrong, if anything did."""
    for member in members:
        if member.error:
            raise OperationError(member.error)
    if problems := condense_problems(each for member in members for each in member.problems):
        raise InputError(problems)


class Computation:
    """Making one reads and checks every input of every scenario, and raises InputError."""

    def __init__(
        self,
        study: Study,
        store: Store,
        scenarios: Sequence[Scenario] | None = None,
        loader: Loader | None = None,
    ) -> None:
        """An analysis passes its own `scenarios`, and the `loader` that has read the study."""
        self.study = study
        self.loader = loader or Loader(study.method, store)
        named = study.is_sweep or scenarios is not None
        self.members = [
            Member(scenario, self.loader.tables(scenario), scenario.name if named else "")
            for scenario in scenarios or study.scenarios
        ]
        problems = [*study.problems, *self.loader.findings.problems]
        self.loader.findings.problems.clear()
        prefix = f"{study.method.name}-"
        # Checks across tables run on the tables that are sound, to list all faults at once.
        checks = [] if study.problems else study.method.checks
        checked = [Member(m.scenario, dict(m.tables), m.label) for m in self.members]
        checker = Runner(checks, checked, store, f"check-{prefix}", past_failures=True)
        checker.run(in_this_thread, Progress())
        try:
            refuse_failed(checked)
        except InputError as error:
            problems += error.problems
        if problems:
            raise InputError(problems)
        self._check_notes = [note for member in checked for note in member.notes]
        self.runner = Runner(study.method.steps, self.members, store, prefix)

    @property
    def succeeded(self) -> list[Member]:
        return [member for member in self.members if not member.failed]

    @property
    def notes(self) -> list[Note]:
        from_steps = (note for member in self.succeeded for note in member.notes)
        return list(dict.fromkeys([*self._check_notes, *from_steps]))

    @property
    def warnings(self) -> list[str]:
        return [*dict.fromkeys(self.loader.findings.warnings), *condense_notes(self.notes)]

    @property
    def steps(self) -> list[dict[str, Any]]:
        return [step_run.summary() for step_run in self.runner.step_runs]

    def failures(self) -> dict[str, str]:
        """Why each failed scenario failed."""
        return {
            member.scenario.name: member.error
            or "; ".join(map(str, condense_problems(("", *each[1:]) for each in member.problems)))
            for member in self.members
            if member.failed
        }
