"""Finds the rows and cells in which two versions of a table differ."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa

from specneed.pipeline.cache.digests import row_hashes, row_words
from specneed.pipeline.schema.frames import single_array
from specneed.pipeline.schema.validation import shown

# Another processor or library version may round the last digits differently.
_RELATIVE_NOISE, _ABSOLUTE_NOISE = 1e-9, 1e-12
_Rows = npt.NDArray[np.int64]


def _identities(rows: Any, keys: Sequence[str]) -> "pd.Index[Any]":
    """Rows with equal keys are told apart by their order."""
    hashes = row_hashes(row_words(rows, keys))
    index = pd.Index(hashes)
    if index.is_unique:
        return index
    occurrence = pd.Series(hashes).groupby(hashes).cumcount().to_numpy(np.uint64)
    return pd.Index(row_hashes(np.column_stack([hashes, occurrence])))


def _differ(a: Any, b: Any, column: str) -> npt.NDArray[np.bool_]:
    if a[column].type == b[column].type == pa.float64():
        values = (single_array(rows[column]).to_numpy(zero_copy_only=False) for rows in (a, b))
        first, second = values
        close = np.isclose(first, second, _RELATIVE_NOISE, _ABSOLUTE_NOISE, equal_nan=True)
        return np.asarray(~close)
    return np.asarray(row_words(a, [column])[:, 0] != row_words(b, [column])[:, 0])


@dataclass
class Differences:
    """Between the Arrow tables `a` and `b`, as row positions."""

    a: Any
    b: Any
    keys: Sequence[str]
    only_a: _Rows
    only_b: _Rows
    changed: dict[str, tuple[_Rows, _Rows]]  # by column

    @property
    def changed_rows(self) -> int:
        return len(np.unique(np.concatenate([[], *(in_a for in_a, _ in self.changed.values())])))

    def __bool__(self) -> bool:
        return bool(len(self.only_a) or len(self.only_b) or self.changed)

    def _where(self, rows: Any, position: int) -> str:
        labels = ((key, shown(rows[key][int(position)].as_py())) for key in self.keys)
        return ", ".join(f"{key} {text}" for key, text in labels if text is not None)

    def examples(self, most: int) -> Iterator[tuple[str, str, str | None, str | None]]:
        """(where, column, in a, in b); up to `most` of each column, and of each side's rows."""
        for column, positions in self.changed.items():
            for in_a, in_b in zip(positions[0][:most], positions[1][:most], strict=True):
                old, new = self.a[column][int(in_a)].as_py(), self.b[column][int(in_b)].as_py()
                yield self._where(self.a, in_a), column, shown(old), shown(new)
        yield from (
            (self._where(self.a, i), "row", "present", "absent") for i in self.only_a[:most]
        )
        yield from (
            (self._where(self.b, i), "row", "absent", "present") for i in self.only_b[:most]
        )


def compare(a: Any, b: Any, keys: Sequence[str], ignored: Sequence[str] = ()) -> Differences:
    """Only the columns that both have are compared."""
    shared = [name for name in a.column_names if name in b.column_names and name not in ignored]
    keys = [key for key in keys if key in shared]
    partner = _identities(b, keys).get_indexer(_identities(a, keys)).astype(np.int64)
    in_a = np.flatnonzero(partner >= 0)
    in_b = partner[in_a]
    changed = {}
    for column in shared:
        if column not in keys:
            differ = _differ(a.select([column]).take(in_a), b.select([column]).take(in_b), column)
            if differ.any():
                changed[column] = (in_a[differ], in_b[differ])
    only_b = np.setdiff1d(np.arange(b.num_rows), in_b)
    return Differences(a, b, keys, np.flatnonzero(partner < 0), only_b, changed)
