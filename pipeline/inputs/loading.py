"""Reads every scenario's inputs and applies its edits. What scenarios share is read once."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from copy import copy
from functools import partial
from typing import Any

import pandas as pd

from specneed.pipeline.cache.digests import digest_json
from specneed.pipeline.cache.slices import Labels, Slice, Sliced, batched, read_slices
from specneed.pipeline.cache.source_digest import source_digest
from specneed.pipeline.cache.store import PackWriter, Store
from specneed.pipeline.files.parsing.sources import Input
from specneed.pipeline.files.typed import input_schema
from specneed.pipeline.inputs.cases import CASES, list_cases
from specneed.pipeline.inputs.cores import Cores
from specneed.pipeline.inputs.ingest import cached_slices, read_input
from specneed.pipeline.inputs.ingest_slices import SliceBuilder
from specneed.pipeline.inputs.parameters import Parameters
from specneed.pipeline.schema.errors import Problem, suggest
from specneed.pipeline.schema.method import Method
from specneed.pipeline.schema.review import Given, Origin
from specneed.pipeline.schema.tables import ROW
from specneed.pipeline.schema.validation import Findings
from specneed.pipeline.study.edits import Edit, edited_chunks
from specneed.pipeline.study.scenarios import Scenario

Data = Sliced | Parameters
_Variant = tuple[str, Input | None, tuple[Edit, ...]]  # of a table
_MOST_ROWS_IN_MEMORY = 20_000  # of an edited copy of a streamed table
_ROWS_PER_CHUNK = 250_000


def chunks_of(data: Data) -> Iterator[Any]:
    """An input's rows as Arrow tables of `input_schema`."""
    if isinstance(data, Parameters):
        yield data.rows
        return
    for batch in batched(((each, each.rows) for each in data.slices.values()), _ROWS_PER_CHUNK):
        yield read_slices(batch, input_schema(data.table))


def _edits_of(scenario: Scenario, table: str) -> tuple[Edit, ...]:
    return tuple(edit for edit in scenario.edits if edit.table == table)


def _given(scenario: Scenario, tables: Mapping[str, Data]) -> Given:
    def rows(name: str) -> pd.DataFrame:
        data = tables.get(name)
        return data.frame if isinstance(data, Parameters) else pd.DataFrame()

    origins = {
        name: Origin(
            given.is_default or name in scenario.copied_defaults,
            scenario.sources.get(name, ""),
            frozenset(edit.column for edit in _edits_of(scenario, name)),
            tuple((edit.labels, edit.column) for edit in _edits_of(scenario, name)),
            partial(rows, name),
        )
        for name, given in scenario.inputs.items()
    }
    return Given(origins, scenario.stated)


class Loader:
    """Adds the problems and warnings of every input to `findings`."""

    def __init__(self, method: Method, store: Store, cores: Cores) -> None:
        self._method = method
        self._store = store
        self._cores = cores
        self._loaded: dict[_Variant, Data | None] = {}
        self._small: dict[Data, list[Any]] = {}
        self._scopes_checked: set[tuple[Input | None, ...]] = set()
        self._found: dict[_Variant | Scenario, Findings] = {}  # a scenario's are its review's
        self.findings = Findings()

    def fork(self) -> "Loader":
        """A loader that starts with what this one has read, and adds nothing to it."""
        other = copy(self)
        other._loaded, other._found = dict(self._loaded), dict(self._found)
        other.findings = Findings()
        return other

    def _findings_of(self, scenario: Scenario) -> list[Findings]:
        keys = ((name, given, _edits_of(scenario, name)) for name, given in scenario.inputs.items())
        return [self._found[key] for key in (*keys, scenario) if key in self._found]

    def problems_of(self, scenario: Scenario) -> list[Problem]:
        """What is wrong with a scenario's own edits and settings."""
        return [problem for found in self._findings_of(scenario) for problem in found.problems]

    def warnings_of(self, scenario: Scenario) -> list[str]:
        return [warning for found in self._findings_of(scenario) for warning in found.warnings]

    def tables(self, scenario: Scenario) -> dict[str, Data]:
        """The scenario's inputs, without those that have problems."""
        tables = {}
        for name in self._method.input_by_name:
            edits = _edits_of(scenario, name)
            if (data := self.load(name, scenario.inputs.get(name), edits)) is not None:
                tables[name] = data
        if self._method.review:
            edited = {f"{edit.table}.{edit.column}" for edit in scenario.edits}
            found = self._found[scenario] = Findings()
            for each in self._method.review(scenario.settings, _given(scenario, tables), edited):
                if isinstance(each, Problem):
                    found.problems.append(each)
                else:
                    found.warnings.append(each)
            self.findings.add(found)
        given = tuple(map(scenario.inputs.get, self._method.input_by_name))
        # The study's regions and years are known once the tables that name them are sound.
        streamed = (table.name for table in self._method.inputs if table.per)
        complete = tables.keys() >= {*streamed, *self._method.cases_from}
        naming = [tables.get(name) for name in self._method.cases_from]
        if naming and all(naming):
            tables[CASES.name] = list_cases([t for t in naming if isinstance(t, Parameters)])
        if given not in self._scopes_checked and complete:
            self._scopes_checked.add(given)
            self.check_scopes(scenario, tables)
        return tables

    def load(self, name: str, given: Input | None, edits: tuple[Edit, ...] = ()) -> Data | None:
        if (name, given, edits) not in self._loaded:
            found = Findings()
            data: Data | None = None
            if given is None or not edits:
                table = self._method.input_by_name[name]
                data = read_input(self._store, table, given, found, self._cores)
            elif (original := self.load(name, given)) is not None:
                data = self._edit(original, given, edits, found)
            self._found[name, given, edits] = found
            self.findings.add(found)
            self._loaded[name, given, edits] = None if found.problems else data
        return self._loaded[name, given, edits]

    def _edit(self, original: Data, given: Input, edits: Sequence[Edit], found: Findings) -> Data:
        table = original.table
        if isinstance(original, Parameters):
            return Parameters(
                table, *list(edited_chunks([original.rows], table, given, edits, found))
            )

        def fill(pack: PackWriter | None, chunks: Iterable[Any]) -> dict[Labels, Slice]:
            builder = SliceBuilder(table, pack)
            for rows in edited_chunks(chunks, table, given, edits, found):
                builder.add(rows)
            return builder.slices()

        if original.rows <= _MOST_ROWS_IN_MEMORY:
            if original not in self._small:
                self._small[original] = list(chunks_of(original))
            return Sliced(table, table.per, fill(None, self._small[original]))
        content = [each.digest for each in original.slices.values()]
        key = digest_json([source_digest(edited_chunks.__module__), content, repr(edits)])
        return cached_slices(
            self._store, table, key, lambda pack: fill(pack, chunks_of(original)), found
        )

    def check_scopes(self, scenario: Scenario, tables: dict[str, Data]) -> None:
        """A parameter row for a region or year that the study lacks would be ignored."""
        labels: dict[str, set[Any]] = {"region": set(), "year": set()}
        for sliced in tables.values():
            if isinstance(sliced, Sliced):
                for column in labels.keys() & sliced.per:
                    labels[column].update(each[sliced.per.index(column)] for each in sliced.slices)
        for name, given in scenario.inputs.items():
            data = tables.get(name)
            if not isinstance(data, Parameters):
                continue
            for region, row in zip(data.regions, data.rows[ROW].to_pylist(), strict=True):
                if region is not None and region not in labels["region"]:
                    cause = f"the study has no such region; {suggest(region, labels['region'])}"
                    self.findings.problems.append(given.locate(cause, row, "region", region))
            unused = sorted({year for year in data.years if year is not None} - labels["year"])
            if unused and labels["year"]:  # else they are derived, and not known yet
                cause = f"rows for {', '.join(map(str, unused))} are unused: the study lacks these"
                self.findings.warnings.append(str(given.locate(cause, None, "year", None)))
