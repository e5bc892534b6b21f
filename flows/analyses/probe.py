"""Runs variations of one scenario, and reads the headline figures of each."""

import re
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from specneed.pipeline.cache.slices import Sliced, read_slices
from specneed.pipeline.compute.computation import Computation, refuse_failed
from specneed.pipeline.compute.runner import Member
from specneed.pipeline.orchestration.engine import Engine
from specneed.pipeline.runs.stored import Run
from specneed.pipeline.runs.writer import describe, drafting_run
from specneed.pipeline.schema.errors import InputError, Problem, suggest
from specneed.pipeline.schema.frames import with_plain_text
from specneed.pipeline.schema.labels import place
from specneed.pipeline.schema.tables import Column, Table
from specneed.pipeline.study.edits import ACTIONS, Edit, parse_edit
from specneed.pipeline.study.layers import flattened, merged, nested
from specneed.pipeline.study.scenarios import Scenario, Study, validated

Variation = Mapping[str, Any]  # values by key; an Edit as a value is applied as it is
_SCENARIOS_PER_ROUND = 1_000  # bounds the memory that their edited tables take


class Outcome(NamedTuple):
    """A variation's figures by their labels, as (value, unrounded); or why it has none."""

    figures: dict[tuple[Any, ...], tuple[float, float]]
    failure: str = ""
    # What its steps warn of and the study's own do not, such as traffic that is now unserved.
    new_warnings: tuple[str, ...] = ()


@dataclass
class Analysis:
    """What an analysis found."""

    tables: list[tuple[Table, pd.DataFrame]]
    findings: list[str]
    warnings: list[str] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)  # text to store in the run, by name


def _gist(message: str) -> str:
    return re.sub(r"\b[\d,.]+\b", "", message)


class Probe:
    """Making one checks the study."""

    def __init__(self, study: Study, engine: Engine, scope: str | None) -> None:
        if len(study.scenarios) > 1:
            raise InputError(
                f"this takes one scenario, not {len(study.scenarios)}; remove the sweep, or pick a"
                " named one with scenarios=NAME"
            )
        self.study = study
        self.base = engine.checked(study)
        self.scenario = study.scenarios[0]
        self.steps: dict[str, dict[str, Any]] = {}
        self._engine = engine
        headline = study.method.headline
        result = next(
            t for s in self.base.runner.steps[::-1] for t in s.outputs if t.name == "result"
        )
        self._result = result
        self.where = dict(headline.where)
        if scope is not None:
            valid = result.by_name["scope"].choices if "scope" in self.where else ()
            if scope not in valid:
                raise InputError(f"the result has no scope {scope!r}; {suggest(scope, valid)}")
            self.where["scope"] = scope
        self.keys = [result.by_name[name] for name in result.keys if name not in self.where]
        self.limit_key = headline.limit
        self.limit = dict(flattened(self.scenario.plain_settings)).get(headline.limit)
        self.unit = result.by_name[headline.value].unit

    def column(self, stem: str, doc: str, **options: Any) -> Column:
        """A column in the headline's unit, which its name carries."""
        suffix = f"_{self.unit.lower()}" if self.unit.isalpha() else ""
        return Column(stem + suffix, unit=self.unit, doc=doc, **options)

    def describe(self, labels: Sequence[Any]) -> str:
        named = dict(zip((key.name for key in self.keys), labels, strict=True))
        parts = [*self.where.values(), place(named, *named)]
        return ", ".join(filter(None, parts)) or self.study.method.headline.value

    def in_year(self, outcome: Outcome, year: int | None) -> list[tuple[Any, ...]]:
        """The labels of an outcome's figures, of one year if that is given."""
        names = [key.name for key in self.keys]
        years = {each: each[names.index("year")] for each in outcome.figures if "year" in names}
        if year is not None and year not in years.values():
            remedy = suggest(str(year), map(str, years.values()))
            raise InputError(f"the result has no year {year}; {remedy}")
        return [labels for labels in outcome.figures if year in (None, years.get(labels))]

    def setting(self, key: str) -> Any:
        settings = dict(flattened(self.scenario.plain_settings))
        if key not in settings:
            raise InputError(
                f"{key!r} is no set or scale key, nor a setting; {suggest(key, settings)}"
            )
        return settings[key]

    def edit(self, key: str, value: Any) -> Edit:
        edit = parse_edit(key, value, self.study.method.input_by_name)
        if edit.table not in self.scenario.inputs:
            given = ", ".join(self.scenario.inputs)
            raise InputError(f"{key}: this study has no such input; it has {given}")
        return edit

    def is_whole(self, key: str) -> bool:
        """Whether a key takes only whole numbers. An unknown key is refused."""
        if key.partition(".")[0] not in ACTIONS:
            return type(self.setting(key)) is int
        tables, (action, *path) = self.study.method.input_by_name, key.split(".")
        column = tables[path[0]].by_name.get(path[-1]) if path and path[0] in tables else None
        self.edit(key, column.choices[0] if column and column.choices else 1)
        return action == "set" and column is not None and column.kind == "integer"

    def _varied(self, variation: Variation) -> Scenario:
        """A value acts as an override does. An Edit applies on top of all that the study has."""
        replaced = {key for key, value in variation.items() if not isinstance(value, Edit)}
        edits = [edit for edit in self.scenario.edits if edit.key not in replaced]
        settings: dict[str, Any] = {}
        for key, value in variation.items():
            if isinstance(value, Edit) or key.partition(".")[0] in ACTIONS:
                edits.append(value if isinstance(value, Edit) else self.edit(key, value))
            else:
                settings = merged(settings, nested(key, value))
        model = self.scenario.settings
        if settings:
            problems: list[Problem] = []
            model = validated(
                type(model), merged(model.model_dump(exclude_unset=True), settings), problems
            )
            if problems:
                raise InputError(problems)
        name = " ".join(f"{key}={value!r}" for key, value in variation.items())
        return replace(self.scenario, name=name, settings=model, edits=tuple(edits))

    def _compute(self, computation: Computation) -> list[Outcome]:
        self._engine.compute(computation.runner)
        for member in computation.members:
            if member.error:
                refuse_failed([member])
        for step in computation.steps:
            before = self.steps.get(step["name"])
            if before:
                counts = ("cases", "computed", "failed", "seconds")
                step |= {name: before[name] + step[name] for name in counts}
                step["cached"] &= before["cached"]
            self.steps[step["name"]] = step
        figures, failures = self._figures(computation.succeeded), computation.failures()
        known = {_gist(note.message) for note in self.base.notes}
        new: dict[str, dict[str, str]] = {}
        for note in computation.notes:
            if _gist(note.message) not in known:
                new.setdefault(note.scenario, {}).setdefault(note.kind, note.message)
        return [
            Outcome(
                figures.get(m, {}),
                failures.get(m.scenario.name, "").partition("\n")[0],
                tuple(new.get(m.label, {}).values()),
            )
            for m in computation.members
        ]

    def _figures(self, members: Sequence[Member]) -> dict[Member, dict[Any, tuple[float, float]]]:
        results = [
            data for member in members if isinstance(data := member.tables["result"], Sliced)
        ]
        slices = (each for data in results for each in data.slices.values())
        rows = with_plain_text(read_slices(slices, self._result.schema)).to_pylist()
        owners = np.repeat(np.arange(len(members)), [data.rows for data in results])
        headline = self.study.method.headline
        figures: dict[Member, dict[Any, tuple[float, float]]] = {member: {} for member in members}
        for owner, row in zip(owners.tolist(), rows, strict=True):
            value = row[headline.value]
            if value is not None and all(row[key] == label for key, label in self.where.items()):
                labels = tuple(row[key.name] for key in self.keys)
                figures[members[owner]][labels] = (value, row.get(headline.unrounded, value))
        return figures

    def baseline(self) -> Outcome:
        (outcome,) = self._compute(self.base)
        refuse_failed(self.base.members)
        if not outcome.figures:
            raise InputError(f"the study's result has no {self.study.method.headline.value}")
        return outcome

    def evaluate(self, variations: Sequence[Variation]) -> list[Outcome]:
        """A variation that is no valid input has a `failure`."""
        outcomes: dict[int, Outcome] = {}
        scenarios: dict[int, Scenario] = {}
        for index, variation in enumerate(variations):
            try:
                scenarios[index] = self._varied(variation)
            except InputError as error:
                outcomes[index] = Outcome({}, str(error.problems[0]))
        indices = list(scenarios)
        for start in range(0, len(indices), _SCENARIOS_PER_ROUND):
            batch = indices[start : start + _SCENARIOS_PER_ROUND]
            computation = self.base.varied([scenarios[index] for index in batch])
            outcomes.update(zip(batch, self._compute(computation), strict=True))
        return [outcomes[index] for index in range(len(variations))]


def run_analysis(
    kind: str,
    study: Study,
    engine: Engine,
    request: Mapping[str, Any],
    prepare: Callable[..., Callable[[], Analysis]],
) -> Run:
    """`prepare(probe, **request)` checks the request, before any server starts, and gives the work.

    The request is stored, so that `verify` can repeat it.
    """
    started = time.perf_counter()
    with engine.working():
        probe = Probe(study, engine, request.get("scope"))
        work = prepare(probe, **{key: request[key] for key in request if key != "scope"})

        def analyse_and_store() -> Run:
            analysis = work()
            with drafting_run(engine.workspace, kind, study.method.name) as draft:
                for table, frame in analysis.tables:
                    draft.add_frame(table, frame)
                for name, text in analysis.files.items():
                    (draft.folder / name).write_text(text, encoding="utf-8")
                describe(draft, probe.base, engine.provenance(started))
                draft.record.update(
                    request=request,
                    steps=list(probe.steps.values()),
                    findings=analysis.findings,
                    warnings=[*probe.base.warnings, *analysis.warnings],
                )
            return draft.run

        return engine.as_flow(study, analyse_and_store)
