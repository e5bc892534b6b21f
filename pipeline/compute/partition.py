"""What a worker does with one partition: read its cases, call the stage, store the results."""

import socket
import traceback
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from specneed.pipeline.cache.digests import digest_bytes, digest_json, row_words
from specneed.pipeline.cache.slices import Labels, Piece, Slice, read_slices, sort_into_slices
from specneed.pipeline.cache.source_digest import source_digest
from specneed.pipeline.cache.store import Entry, PackWriter, writing_pack
from specneed.pipeline.schema.errors import CaseError, OperationError, Problem
from specneed.pipeline.schema.frames import repeat_labels, to_array, to_frame
from specneed.pipeline.schema.method import NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE, Table


class Feed(NamedTuple):
    """How a step reads one input: `per` comes from the slices' labels, `columns` from the rows."""

    table: Table
    per: tuple[str, ...]
    columns: tuple[str, ...]


class Case(NamedTuple):
    key: str
    labels: Labels
    settings: Mapping[str, Any]
    settings_digest: str
    feeds: Mapping[str, Feed]
    slices: Mapping[str, Sequence[tuple[Labels, Slice]]]


class Failure(NamedTuple):
    """Why a case has no result: its input's problems, or else an unexpected error."""

    problems: tuple[Problem, ...] = ()
    error: str = ""


@dataclass
class Receipt:
    entries: dict[str, Entry] = field(default_factory=dict)
    failures: dict[str, Failure] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Partition:
    """Cases that one task computes. Those with equal settings stand together."""

    step: Step
    cases: Sequence[Case]
    shelf: Path
    version: str  # of the step, in the process that made the keys
    beside_cached: bool  # whether other cases of the step came from the cache

    def __dask_tokenize__(self) -> str:
        return digest_bytes(" ".join([str(self.shelf), *(c.key for c in self.cases)]).encode())


@cache
def _declaration_digest(step: Step, inputs: str) -> str:
    outputs = [(table.name, table.per, repr(table.columns)) for table in step.outputs]
    return digest_json([step.name, step.per, inputs, outputs])


def step_version(step: Step) -> str:
    """Changes with anything in the code that can change the step's results."""
    code = source_digest(step.stage.__module__, __name__)
    return digest_json([code, _declaration_digest(step, repr(dict(step.inputs)))])


def _check_version(partition: Partition) -> None:
    """A worker may join a cluster at any time, and a stage may import a module as it runs."""
    if step_version(partition.step) != partition.version:
        raise OperationError(
            f"the worker on {socket.gethostname()} has another version of specneed or of its"
            " libraries; install the same ones, and restart it"
        )


def output_per(step: Step, table: Table) -> tuple[str, ...]:
    return tuple(dict.fromkeys([*step.per, *table.per]))


def _field(table: Table, name: str) -> Any:
    return table.by_name[name].arrow_field if name in table.by_name else pa.field(name, pa.int64())


@cache  # a step with many optional tables would build each for every partition
def _no_rows(table: Table, columns: tuple[str, ...], per: tuple[str, ...]) -> pd.DataFrame:
    names = dict.fromkeys((CASE, *per, *columns))
    return to_frame(pa.schema([_field(table, name) for name in names]).empty_table(), table)


def read_input(partition: Partition, name: str, empty: bool = False) -> pd.DataFrame:
    """One input of all the partition's cases; or its columns alone."""
    feed = partition.cases[0].feeds[name]
    cases = () if empty else partition.cases
    parts = [(index, *part) for index, case in enumerate(cases) for part in case.slices[name]]
    if feed.columns and not any(each.rows for _, _, each in parts):
        return _no_rows(feed.table, tuple(feed.columns), tuple(feed.per)).copy(deep=False)
    schema = pa.schema([_field(feed.table, column) for column in feed.columns])
    rows = read_slices((each for _, _, each in parts), schema)
    counts = [each.rows if feed.columns else 1 for _, _, each in parts]
    columns = {CASE: np.repeat(np.array([part[0] for part in parts], dtype=np.int64), counts)}
    for position, column in enumerate(feed.per):
        labels = [part[1][position] for part in parts]
        none = pa.nulls(0, _field(feed.table, column).type)
        columns[column] = repeat_labels(labels, counts) if labels else none
    return to_frame(pa.table({**columns, **{n: rows[n] for n in feed.columns}}), feed.table)


def _only(frame: pd.DataFrame, indices: Sequence[int]) -> pd.DataFrame:
    """The rows of some cases, which are numbered anew from 0."""
    cases = frame[CASE].to_numpy()
    starts, ends = np.searchsorted(cases, indices), np.searchsorted(cases, indices, "right")
    counts = ends - starts
    rows = np.arange(counts.sum()) + np.repeat(starts - (np.cumsum(counts) - counts), counts)
    picked = frame.take(rows).reset_index(drop=True)
    picked[CASE] = np.repeat(np.arange(len(indices)), counts)
    return picked


def _to_rows(frame: pd.DataFrame, table: Table, step: Step, indices: Sequence[int]) -> Any:
    """A stage's output as Arrow, without the columns that the labels fill."""
    if not len(frame):  # pandas takes as long over an empty column as over a full one
        names = CASE, *(name for name in table.by_name if name not in step.per)
        return pa.schema([_field(table, name).remove_metadata() for name in names]).empty_table()
    cases = frame[CASE].to_numpy().astype(np.int64)
    arrays = {CASE: np.asarray(indices, dtype=np.int64)[cases]}
    for column in table.columns:
        if column.name in step.per:
            continue
        arrays[column.name] = array = to_array(frame[column.name], column)
        broken = np.zeros(len(frame), dtype=bool)
        if column.kind == "number":
            broken = np.isinf(frame[column.name].to_numpy(np.float64))
        if array.null_count and not column.nullable:
            broken |= array.is_null().to_numpy(zero_copy_only=False)
        if broken.any():
            cause = f"{table.name}.{column.name} has no finite value; an input is too extreme"
            raise CaseError({int(case): [Problem(cause)] for case in np.unique(cases[broken])})
    return pa.table(arrays)


@dataclass
class _Work:
    partition: Partition
    frames: Frames
    outputs: dict[str, list[Any]] = field(default_factory=dict)
    notes: dict[int, list[tuple[str, str]]] = field(default_factory=dict)  # of finished cases
    receipt: Receipt = field(default_factory=Receipt)

    def compute(self, indices: Sequence[int]) -> None:
        """A failing case takes no other with it."""
        cases = self.partition.cases
        try:
            self._call_stage(indices)
        except CaseError as error:
            for position, problems in error.problems.items():
                self.receipt.failures[cases[indices[position]].key] = Failure(tuple(problems))
            if rest := [i for position, i in enumerate(indices) if position not in error.problems]:
                self.compute(rest)
        except (OSError, MemoryError, OperationError):
            raise
        except Exception:
            if len(indices) == 1:
                self.receipt.failures[cases[indices[0]].key] = Failure(error=traceback.format_exc())
            else:
                self.compute(indices[: len(indices) // 2])
                self.compute(indices[len(indices) // 2 :])

    def _call_stage(self, indices: Sequence[int]) -> None:
        step, cases = self.partition.step, self.partition.cases
        arguments: dict[str, Any] = {
            name: frame.copy(deep=False) if len(indices) == len(cases) else _only(frame, indices)
            for name, frame in self.frames.items()
        }
        if step.settings:
            arguments["settings"] = step.settings.model_construct(**cases[indices[0]].settings)
        with np.errstate(all="ignore"):  # what is not finite is refused below
            results = step.stage(**arguments)
        tables = {t.name: _to_rows(results[t.name], t, step, indices) for t in step.outputs}
        for name, rows in tables.items():
            self.outputs.setdefault(name, []).append(rows)
        self.notes.update({index: [] for index in indices})
        if NOTES in results:
            for position, kind, message in results[NOTES][[CASE, "kind", "message"]].to_numpy():
                self.notes[indices[position]].append((str(kind), str(message)))

    def store(self, table: Table, pack: PackWriter) -> dict[int, dict[Labels, Slice]]:
        step, cases = self.partition.step, self.partition.cases
        finer = output_per(step, table)[len(step.per) :]
        rows = pa.concat_tables(self.outputs[table.name]).combine_chunks()
        rows, spans = sort_into_slices(rows, [CASE, *finer])
        words = None if table.final else row_words(rows, rows.column_names[1:])
        counts = [count for _, _, count in spans]
        for position, column in enumerate(step.per):
            if column in table.by_name:
                labels = [cases[span[0][0]].labels[position] for span in spans]
                none = pa.nulls(0, table.by_name[column].arrow_field.type)
                rows = rows.append_column(column, repeat_labels(labels, counts) if spans else none)
        rows = pa.Table.from_arrays([rows[name] for name in table.by_name], schema=table.schema)
        path = pack.write(table.name, rows, [start for _, start, _ in spans])
        nothing = Slice(digest_bytes(b""), ())
        slices = {index: {} if finer else {cases[index].labels: nothing} for index in self.notes}
        for (index, *own), start, count in spans:
            # The case's key decides its rows too, but changes more often.
            content = cases[index].key.encode() if words is None else words[start : start + count]
            digest = digest_bytes(content)
            slices[index][(*cases[index].labels, *own)] = Slice(
                digest, (Piece(path, start, count),)
            )
        return slices


def compute_partition(partition: Partition, *frames: pd.DataFrame) -> Receipt:
    """`frames` are the step's inputs, in their order, as `read_input` gives them."""
    _check_version(partition)
    cases = partition.cases
    work = _Work(partition, dict(zip(partition.step.inputs, frames, strict=True)))
    for _, indices in groupby(range(len(cases)), lambda index: cases[index].settings_digest):
        work.compute(list(indices))
    _check_version(partition)
    if work.notes:
        with writing_pack(partition.shelf) as pack:
            stored = {table.name: work.store(table, pack) for table in partition.step.outputs}
            for index, notes in work.notes.items():
                tables = {name: slices[index] for name, slices in stored.items()}
                pack.entries[cases[index].key] = Entry(tables, tuple(notes))
        work.receipt.entries = pack.entries
    return work.receipt
