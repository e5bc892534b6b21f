"""Runs variations of one scenario, and reads the headline figures of each."""

import math
import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any, NamedTuple

import pandas as pd

from specneed.flows.analyses.figures import Figure, Labels, Question
from specneed.pipeline.cache.slices import Sliced, read_slices
from specneed.pipeline.compute.computation import Computation, refuse_failed
from specneed.pipeline.compute.runner import Member
from specneed.pipeline.inputs.loading import chunks_of
from specneed.pipeline.orchestration.engine import Engine
from specneed.pipeline.runs.stored import Run
from specneed.pipeline.runs.writer import describe, drafting_run
from specneed.pipeline.schema.errors import InputError, Problem, suggest
from specneed.pipeline.schema.frames import with_plain_text
from specneed.pipeline.schema.tables import Column, Table
from specneed.pipeline.study.edits import ACTIONS, Edit, overridden, parse_edit, picked
from specneed.pipeline.study.layers import flattened, merged, nested
from specneed.pipeline.study.scenarios import Scenario, Study, validated

Variation = Mapping[str, Any]  # values by key; an Edit as a value is applied as it is
_SCENARIOS_PER_ROUND = 1_000  # bounds the memory that their edited tables take


class Outcome(NamedTuple):
    """A variation's figures by their labels, or why it has none."""

    figures: dict[Labels, Figure]
    failure: str = ""
    # What it warns of and the study itself does not, such as traffic that is now unserved.
    new_warnings: tuple[str, ...] = ()


@dataclass
class Analysis:
    """What an analysis found. The first finding is its answer."""

    tables: list[tuple[Table, pd.DataFrame]]
    findings: list[str]
    warnings: list[str] = field(default_factory=list)
    files: dict[str, str] = field(default_factory=dict)  # text to store in the run, by name


def framed(name: str, doc: str, columns: Sequence[Column], rows: Any) -> tuple[Table, pd.DataFrame]:
    frame = pd.DataFrame(rows, columns=[column.name for column in columns])
    numbers = {column.name: float for column in columns if column.kind == "number"}
    return Table(name, doc, tuple(columns)), frame.astype(numbers)


def gist(message: str) -> str:
    """A warning without its numbers."""
    return re.sub(r"-?\b[\d,.]+\b", "", message)


def _rows(members: Sequence[Member], name: str) -> list[list[dict[str, Any]]]:
    """Each member's rows of an output, all read at once."""
    outputs = [data for member in members if isinstance(data := member.tables[name], Sliced)]
    if not outputs:
        return []
    slices = (each for data in outputs for each in data.slices.values())
    rows = iter(with_plain_text(read_slices(slices, outputs[0].table.schema)).to_pylist())
    return [list(islice(rows, data.rows)) for data in outputs]


class Probe:
    """Making one checks the study."""

    def __init__(
        self,
        study: Study,
        engine: Engine,
        scope: str | None = None,
        available: float | None = None,
        order: Sequence[str] = (),
    ) -> None:
        """`order` has the keys of the last edits, if the user typed some of them."""
        if len(study.scenarios) > 1:
            raise InputError(
                f"this takes one scenario, not {len(study.scenarios)}; remove the sweep, or pick a"
                " named one with scenarios=NAME"
            )
        self.study = study
        self.base = engine.checked(study)
        self.scenario = study.scenarios[0]
        self.settings = dict(flattened(self.scenario.plain_settings))
        self.steps: dict[str, dict[str, Any]] = {}
        self._places = {key: place for place, key in enumerate(order)}
        self._engine = engine
        self._scope = scope
        self._headline = study.method.headline_for(self.scenario.settings, self.scenario.inputs)
        self.question = Question(study.method, self._headline, available)

    def setting(self, key: str) -> Any:
        if key not in self.settings:
            remedy = suggest(key, self.settings)
            raise InputError(f"{key!r} is no set or scale key, nor a setting; {remedy}")
        return self.settings[key]

    def edit(self, key: str, value: Any) -> Edit:
        edit = parse_edit(key, value, self.study.method.input_by_name)
        if edit.table not in self.scenario.inputs:
            given = ", ".join(self.scenario.inputs)
            raise InputError(f"{key}: this study has no such input; it has {given}")
        return edit

    def is_whole(self, key: str) -> bool:
        """Whether a key takes only whole numbers. An unknown key is refused."""
        if key.partition(".")[0] not in ACTIONS:
            value, declared = self.setting(key), self.question.titles.settings.get(key)
            return type(value) is int or bool(declared and declared.annotation == int | None)
        tables, (action, *path) = self.study.method.input_by_name, key.split(".")
        column = tables[path[0]].by_name.get(path[-1]) if path and path[0] in tables else None
        self.edit(key, column.choices[0] if column and column.choices else 1)
        return action == "set" and column is not None and column.kind == "integer"

    def cells(self, table: str, column: str, labels: Sequence[str] = ()) -> list[Any]:
        """The distinct values of an edited input's rows with the labels; of numbers, a few."""
        data = self.base.members[0].tables[table]
        found: dict[Any, Any] = {}
        for rows in chunks_of(data):
            distinct = rows[column].filter(picked(rows, data.table, labels)).unique().drop_null()
            found |= dict.fromkeys(
                distinct[: None if data.table.by_name[column].key else 2].to_pylist()
            )
        return list(found)

    def own_factor(self, key: str) -> float:
        """What the study itself gives for a `scale` key, or for a setting that is a factor."""
        if not key.startswith("scale."):
            return float(self.setting(key))
        return math.prod(edit.value for edit in self.scenario.edits if edit.key == key)

    def traffic_key(self) -> str | None:
        """The factor that means more traffic. It may name labels of the answer, in braces."""
        for key in self._headline.traffic:
            action, *path = key.split(".")
            if action != "scale" or (
                path[0] in self.scenario.inputs and self.cells(path[0], path[-1])
            ):
                return key
        return None

    def varied(self, variation: Variation) -> Scenario:
        """A value acts as an override does. An Edit applies on top of all that the study has."""
        own = self.scenario
        values = {key: value for key, value in variation.items() if not isinstance(value, Edit)}
        later = [
            self.edit(key, values.pop(key)) for key in [*values] if key.partition(".")[0] in ACTIONS
        ]
        edits = sorted(
            overridden(own.edits, later), key=lambda edit: self._places.get(edit.key, -1)
        )
        edits += [value for value in variation.values() if isinstance(value, Edit)]
        settings, written = own.settings, own.written
        if values:
            for key, value in values.items():
                written = merged(written, nested(key, value))
            problems: list[Problem] = []
            settings = validated(type(settings), written, problems)
            if problems:
                raise InputError(problems)
            if self.study.method.headline_for(settings, own.inputs) != self._headline:
                raise InputError(
                    f"with other {', '.join(values)} the study answers another question"
                )
        name = " ".join(f"{key}={value!r}" for key, value in variation.items())
        stated = own.stated.union(values)
        return replace(own, name=name, settings=settings, edits=tuple(edits), stated=stated)

    def _compute(self, computation: Computation) -> Computation:
        """As `run` does: again, for as long as the method asks for other settings."""
        self._engine.compute(computation.runner)
        refuse_failed([member for member in computation.members if member.error])
        for step in computation.steps:
            if before := self.steps.get(step["name"]):
                counts = ("cases", "computed", "failed", "seconds")
                step |= {name: before[name] + step[name] for name in counts}
                step["cached"] &= before["cached"]
            self.steps[step["name"]] = step
        refined = computation.refined()
        return self._compute(self.base.varied(refined)) if refined else computation

    def _outcomes(self, computation: Computation) -> Iterator[Outcome]:
        members, failures = computation.succeeded, computation.failures()
        rows = dict(zip(members, _rows(members, self.question.headline.table), strict=True))
        known = {gist(note.message) for note in self._computed_base.notes}
        known |= set(map(gist, self.base.loader.findings.warnings))
        notes: dict[str, dict[str, str]] = {}
        for note in computation.notes:
            if gist(note.message) not in known:
                notes.setdefault(note.scenario, {}).setdefault(note.kind, note.message)
        for member in computation.members:
            scenario = member.scenario
            of_inputs = (
                w for w in computation.loader.warnings_of(scenario) if gist(w) not in known
            )
            yield Outcome(
                self.question.figures(rows.get(member, ()), scenario.settings),
                failures.get(scenario.name, "").partition("\n")[0],
                (*of_inputs, *notes.get(member.label, {}).values()),
            )

    @cached_property
    def _computed_base(self) -> Computation:
        computed = self._compute(self.base)
        refuse_failed(computed.members)
        if self._scope is not None:
            tables = filter(None, (self._headline.table, self._headline.parts))
            self.question.pick(self._scope, {t: _rows(computed.members, t)[0] for t in tables})
        return computed

    def baseline(self) -> dict[Labels, Figure]:
        """The study's own figures. Only after this is it known which rows the scope picks."""
        (outcome,) = self._outcomes(self._computed_base)
        if not outcome.figures:
            raise InputError(f"the study's result has no {self._headline.value} to analyse")
        return outcome.figures

    def evaluate(self, variations: Sequence[Variation]) -> list[Outcome]:
        """A variation that is no valid input has a `failure`."""
        outcomes: dict[int, Outcome] = {}
        scenarios: dict[int, Scenario] = {}
        for index, variation in enumerate(variations):
            try:
                scenarios[index] = self.varied(variation)
            except InputError as error:
                outcomes[index] = Outcome({}, str(error.problems[0]))
        indices = list(scenarios)
        for start in range(0, len(indices), _SCENARIOS_PER_ROUND):
            batch = indices[start : start + _SCENARIOS_PER_ROUND]
            computation = self._compute(self.base.varied([scenarios[index] for index in batch]))
            outcomes.update(zip(batch, self._outcomes(computation), strict=True))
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
        common = {key: request[key] for key in request.keys() & {"scope", "available", "order"}}
        probe = Probe(study, engine, **common)
        work = prepare(probe, **{key: request[key] for key in request.keys() - common})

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
                    warnings=[*analysis.warnings, *probe.base.warnings],
                )
            return draft.run

        return engine.as_flow(study, analyse_and_store)
