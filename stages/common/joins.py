"""Grouping and look-up on label columns.

They work on integer codes, so they are fast, and a missing row is an error instead of a NaN.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd

from specneed.pipeline.schema.errors import CaseError, Problem
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.rounding import Flags, Floats, Integers

_MOST_CODES_PER_ROW = 16  # up to here, a table of all codes is faster than a sort


def codes(column: pd.Series) -> Integers:
    """Positions of a categorical's labels among its categories."""
    return np.asarray(column.array.codes, dtype=np.int64)


def floats(frame: pd.DataFrame, column: str) -> Floats:
    return np.asarray(frame[column].to_numpy(), dtype=np.float64)


def labelled(positions: npt.ArrayLike, labels: Sequence[str]) -> "pd.Categorical[Any]":
    """The inverse of `codes`; -1 is an empty cell."""
    return pd.Categorical.from_codes(np.asarray(positions), pd.Index(labels))


def _ranks(columns: Sequence[pd.Series]) -> Integers:
    """Small integers, in sort order, for the values of the columns laid end to end."""
    first = columns[0].dtype
    if isinstance(first, pd.CategoricalDtype) and all(
        isinstance(other.dtype, pd.CategoricalDtype)
        and other.dtype.categories.equals(first.categories)
        for other in columns
    ):
        return np.concatenate([codes(column) for column in columns]) + 1
    # A time with a zone would become an array of objects.
    plain = "datetime64[us]" if isinstance(first, pd.DatetimeTZDtype) else None
    values = np.concatenate([column.to_numpy(plain) for column in columns])
    if values.dtype == np.int64 and len(values) and int(values.max()) - int(values.min()) < 2**20:
        return np.asarray(values - values.min())
    return np.asarray(pd.factorize(values, sort=True)[0] + 1, dtype=np.int64)


def _row_codes(frames: Sequence[pd.DataFrame], keys: Sequence[str]) -> Integers:
    combined = np.zeros(sum(map(len, frames)), dtype=np.int64)
    for key in keys:
        ranks = _ranks([frame[key] for frame in frames])
        size = int(ranks.max(initial=0)) + 1
        if int(combined.max(initial=0)) * size >= 2**62:
            combined = np.unique(combined, return_inverse=True)[1].astype(np.int64)
        combined *= size
        combined += ranks
    return combined


def _numbered(row_codes: Integers) -> tuple[Integers, int]:
    """Each code's place among the distinct ones, and their count."""
    size = int(row_codes.max(initial=0)) + 1
    if size > _MOST_CODES_PER_ROW * len(row_codes):
        distinct, ids = np.unique(row_codes, return_inverse=True)
        return ids.astype(np.int64, copy=False), len(distinct)
    present = np.zeros(size, dtype=bool)
    present[row_codes] = True
    distinct = np.flatnonzero(present)
    places = np.empty(size, dtype=np.min_scalar_type(len(distinct)))
    places[distinct] = np.arange(len(distinct))
    return places[row_codes].astype(np.int64), len(distinct)


class Groups:
    """The rows of a frame, grouped by key columns and sorted by them."""

    def __init__(self, frame: pd.DataFrame, keys: Sequence[str]) -> None:
        self.ids, self.count = _numbered(_row_codes([frame], keys))  # each row's group
        # Any row of a group gives its keys. Asking for the first would take a slower, stable sort.
        examples = np.empty(self.count, dtype=np.int64)
        examples[self.ids] = np.arange(len(frame))
        self.keys = frame[list(keys)].take(examples).reset_index(drop=True)

    def sum(self, values: npt.ArrayLike) -> Floats:
        weights = np.asarray(values, dtype=np.float64)
        return np.bincount(self.ids, weights, self.count).astype(np.float64)

    def max(self, values: npt.ArrayLike) -> Floats:
        largest = np.full(self.count, -np.inf)
        np.maximum.at(largest, self.ids, np.asarray(values, dtype=np.float64))
        return largest

    def min(self, values: npt.ArrayLike) -> Floats:
        return -self.max(-np.asarray(values, dtype=np.float64))

    def argmax(self, *criteria: npt.ArrayLike) -> Integers:
        """Each group's row with the largest first criterion; later ones, then order, break ties."""
        order = np.lexsort([*(-np.asarray(each) for each in reversed(criteria)), self.ids])
        return order[np.searchsorted(self.ids[order], np.arange(self.count))].astype(np.int64)

    def is_argmax(self, *criteria: npt.ArrayLike) -> Flags:
        return np.asarray(self.argmax(*criteria)[self.ids] == np.arange(len(self.ids)))


def find_rows(frame: pd.DataFrame, table: pd.DataFrame, keys: Sequence[str]) -> Integers:
    """For each row of `frame`, the position of `table`'s row with its case and keys, or -1."""
    combined = _row_codes([frame, table], [CASE, *keys])
    index = pd.Index(combined[len(frame) :])
    return np.asarray(index.get_indexer(pd.Index(combined[: len(frame)])), dtype=np.int64)


def find_narrowest(
    frame: pd.DataFrame, table: pd.DataFrame, keys: Sequence[str], narrowing: Sequence[str]
) -> Integers:
    """As `find_rows`, for a table whose keys `narrowing` hold for all where they are empty.

    A row that names a key beats one that does not, and a later key beats all before it.
    """
    named = table[list(narrowing)].notna().to_numpy() @ (1 << np.arange(len(narrowing)))
    rows = np.full(len(frame), -1)
    for bits in np.unique(named):
        chosen = np.flatnonzero(named == bits)
        own = [key for bit, key in enumerate(narrowing) if bits >> bit & 1]
        found = find_rows(frame, table.take(chosen), [*keys, *own])
        rows = np.where(found >= 0, chosen[found], rows)
    return rows


def missing_row(name: str, keys: Sequence[str], labels: Iterable[object]) -> Problem:
    return Problem(f"no row for {describe(keys, labels)}, which is needed; add it", table=name)


def missing_rows(
    frame: pd.DataFrame, table: pd.DataFrame, keys: Sequence[str], name: str
) -> list[tuple[int, Problem]]:
    """A problem for each row that `frame` needs and the table `name` lacks."""
    absent = frame.loc[find_rows(frame, table, keys) < 0, [CASE, *keys]].drop_duplicates()
    return [
        (case, missing_row(name, keys, labels)) for case, *labels in absent.itertuples(index=False)
    ]


def look_up(
    frame: pd.DataFrame, table: pd.DataFrame, keys: Sequence[str], name: str
) -> pd.DataFrame:
    """The row of the table `name` for each row of `frame`, in `frame`'s order."""
    rows = find_rows(frame, table, keys)
    if (rows < 0).any():
        refuse(missing_rows(frame, table, keys, name))
    return table.take(rows).set_axis(frame.index)


def describe(keys: Sequence[str], labels: Iterable[object]) -> str:
    return ", ".join(f"{key} {text}" for key, text in zip(keys, labels, strict=True))


def refuse(problems: Iterable[tuple[int, Problem]]) -> None:
    """Raise CaseError if there is any (case, problem)."""
    by_case: dict[int, list[Problem]] = {}
    for case, problem in problems:
        by_case.setdefault(int(case), []).append(problem)
    if by_case:
        raise CaseError(by_case)


def notes(found: Iterable[tuple[int, str, str]]) -> pd.DataFrame:
    """A stage's warnings, from (case, kind, message)."""
    return pd.DataFrame(list(found), columns=[CASE, "kind", "message"])
