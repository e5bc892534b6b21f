"""Parameter tables, whose rows may be for one region or year."""

from collections import defaultdict
from functools import cached_property
from typing import Any

from specneed.pipeline.cache.digests import Words, digest_bytes, row_words
from specneed.pipeline.cache.slices import Piece, Slice
from specneed.pipeline.schema.tables import Table

_Scope = tuple[str | None, int | None]


class Parameters:
    """A small table in memory."""

    def __init__(self, table: Table, rows: Any) -> None:
        self.table = table
        self.rows = rows
        everywhere = [None] * rows.num_rows
        self.regions = rows["region"].to_pylist() if table.scoped else everywhere
        self.years = rows["year"].to_pylist() if table.scoped else everywhere
        self._named = {*self.regions, *self.years}
        names = [key for key in table.keys if not table.scoped or key not in ("region", "year")]
        keys = row_words(rows, names)
        self._by_scope: dict[_Scope, dict[bytes, list[int]]] = defaultdict(dict)
        for index, scope in enumerate(zip(self.regions, self.years, strict=True)):
            self._by_scope[scope].setdefault(keys[index].tobytes(), []).append(index)
        self._words: dict[tuple[str, ...], Words] = {}
        self._slices: dict[tuple[_Scope, tuple[str, ...]], Slice] = {}

    @cached_property
    def frame(self) -> Any:
        """All rows, as a pandas frame that scenarios share."""
        return self.rows.to_pandas()

    def resolve(self, region: str | None, year: int | None, columns: tuple[str, ...]) -> Slice:
        """The rows that hold for a region and year; the digest covers only `columns`."""
        scope = (region if region in self._named else None, year if year in self._named else None)
        if (scope, columns) not in self._slices:
            if columns not in self._words:
                self._words[columns] = row_words(self.rows, columns)
            indices = self._indices(*scope)
            digest = digest_bytes(self._words[columns][indices].tobytes())
            self._slices[scope, columns] = Slice(digest, self._pieces(indices))
        return self._slices[scope, columns]

    def _indices(self, region: str | None, year: int | None) -> list[int]:
        """The more specific row wins, and region beats year."""
        chosen: dict[bytes, list[int]] = {}
        for scope in ((None, None), (None, year), (region, None), (region, year)):
            chosen.update(self._by_scope.get(scope, {}))
        return sorted(index for indices in chosen.values() for index in indices)

    def _pieces(self, indices: list[int]) -> tuple[Piece, ...]:
        spans: list[list[int]] = []
        for index in indices:
            if spans and sum(spans[-1]) == index:
                spans[-1][1] += 1
            else:
                spans.append([index, 1])
        return tuple(Piece(self.rows, start, count) for start, count in spans)
