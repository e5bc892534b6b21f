"""References to rows: what steps pass to each other in place of data."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.parquet as pq

from specneed.pipeline.cache.digests import row_words
from specneed.pipeline.schema.frames import single_array
from specneed.pipeline.schema.tables import Table

Labels = tuple[Any, ...]  # one value for each column of a `per`
_FEWEST_ROWS_PER_GROUP = 24_000
_MOST_UNUSED_LABELS = 1_000
_Item = TypeVar("_Item")


class Piece(NamedTuple):
    """Consecutive rows of a Parquet file (its path) or of a small Arrow table."""

    source: Any
    start: int
    rows: int


class Slice(NamedTuple):
    """The rows of a table for one set of labels, and the digest of their content."""

    digest: str
    pieces: tuple[Piece, ...]

    @property
    def rows(self) -> int:
        pieces = self.pieces
        return pieces[0].rows if len(pieces) == 1 else sum(piece.rows for piece in pieces)


@dataclass(frozen=True, eq=False)
class Sliced:
    """A whole table of one scenario, as slices in the order of their labels."""

    table: Table
    per: tuple[str, ...]
    slices: Mapping[Labels, Slice]

    @property
    def rows(self) -> int:
        return sum(each.rows for each in self.slices.values())


def batched(items: Iterable[tuple[_Item, int]], most_rows: int) -> Iterator[list[_Item]]:
    """Consecutive (item, rows) in lists of at most `most_rows`; a larger item stands alone."""
    batch: list[_Item] = []
    filled = 0
    for item, rows in items:
        if batch and filled + rows > most_rows:
            yield batch
            batch, filled = [], 0
        batch.append(item)
        filled += rows
    if batch:
        yield batch


def _load(pieces: Sequence[Piece], columns: Sequence[str]) -> tuple[Any, npt.NDArray[np.int64]]:
    """The part of one source that holds the pieces, and where each piece starts in it."""
    source = pieces[0].source
    starts = np.array([piece.start for piece in pieces])
    if not isinstance(source, str):
        return source.select(columns), starts
    ends = starts + [piece.rows for piece in pieces]
    with pq.ParquetFile(source) as file:
        sizes = np.array([file.metadata.row_group(i).num_rows for i in range(file.num_row_groups)])
        group_ends = np.cumsum(sizes)
        firsts = np.searchsorted(group_ends, starts, "right")
        needed = np.zeros(len(sizes), dtype=bool)
        for first, last in set(zip(firsts, np.searchsorted(group_ends, ends), strict=True)):
            needed[first : last + 1] = True
        rows = file.read_row_groups(np.flatnonzero(needed).tolist(), columns, use_threads=False)
    return rows, starts - np.cumsum(sizes * ~needed)[firsts]


def read_slices(slices: Iterable[Slice], schema: Any) -> Any:
    """The slices' rows end to end, as an Arrow table with the columns of `schema`."""
    pieces = [piece for each in slices for piece in each.pieces if piece.rows]
    if not pieces:
        return schema.empty_table()
    by_source: dict[object, list[int]] = {}
    for index, piece in enumerate(pieces):
        identity = piece.source if isinstance(piece.source, str) else id(piece.source)
        by_source.setdefault(identity, []).append(index)
    starts = np.empty(len(pieces), dtype=np.int64)
    loaded: list[Any] = []
    offset = 0
    for indices in by_source.values():
        rows, local_starts = _load([pieces[index] for index in indices], schema.names)
        starts[indices] = local_starts + offset
        offset += rows.num_rows
        loaded.append(rows)
    whole = pa.concat_tables(loaded).combine_chunks()
    counts = np.array([piece.rows for piece in pieces])
    shifts = starts - (np.cumsum(counts) - counts)
    if (shifts == shifts[0]).all():
        return whole.slice(shifts[0], counts.sum())
    return whole.take(np.arange(counts.sum()) + np.repeat(shifts, counts))


def sort_into_slices(rows: Any, per: Sequence[str]) -> tuple[Any, list[tuple[Labels, int, int]]]:
    """Bring equal labels together, keeping their rows' order. Gives (labels, start, rows) too."""
    if not rows.num_rows:
        return rows, []
    if not per:
        return rows, [((), 0, rows.num_rows)]
    # Labels mostly come in runs, and only the first row of each needs a look-up.
    words = row_words(rows, per)
    run_starts = np.flatnonzero(np.append(True, (words[1:] != words[:-1]).any(axis=1)))
    run_rows = np.diff(run_starts, append=len(words))
    run_ids = np.zeros(len(run_starts), dtype=np.int64)
    for column in words[run_starts].T:
        encoded = pa.array(column).dictionary_encode()
        combined = run_ids * len(encoded.dictionary) + encoded.indices.to_numpy()
        run_ids = pa.array(combined).dictionary_encode().indices.to_numpy().astype(np.int64)
    counts = np.bincount(run_ids, run_rows).astype(np.int64)
    if len(counts) < len(run_ids):
        ids = np.repeat(run_ids, run_rows)
        # NumPy sorts narrow integers by radix.
        rows = rows.take(np.argsort(ids.astype(np.min_scalar_type(len(counts))), kind="stable"))
    starts = np.cumsum(counts) - counts
    labels = zip(*(single_array(rows[name]).take(starts).to_pylist() for name in per), strict=True)
    return rows, list(zip(labels, starts.tolist(), counts.tolist(), strict=True))


def parquet_writer(path: object, schema: Any) -> Any:
    text = [field.name for field in schema if pa.types.is_dictionary(field.type)]
    return pq.ParquetWriter(path, schema, use_dictionary=text, write_statistics=False)


def _without_unused_labels(rows: Any) -> Any:
    """Each row group stores its columns' whole dictionaries, however few labels it uses."""
    for position, column in enumerate(rows.columns):
        if pa.types.is_dictionary(column.type) and column.num_chunks == 1:
            array = column.chunk(0)
            if len(array.dictionary) > _MOST_UNUSED_LABELS:
                used = array.indices.dictionary_encode()
                labels = array.dictionary.take(used.dictionary)
                array = pa.DictionaryArray.from_arrays(used.indices, labels, safe=False)
                rows = rows.set_column(position, rows.field(position), array.cast(column.type))
    return rows


def write_parquet(path: object, rows: Any, slice_starts: Iterable[int] = ()) -> None:
    """Row groups end where slices do, so that a slice is read without its neighbours."""
    with parquet_writer(path, rows.schema) as writer:
        written = 0
        for start in slice_starts:
            if start - written >= _FEWEST_ROWS_PER_GROUP:
                writer.write_table(_without_unused_labels(rows.slice(written, start - written)))
                written = start
        if written < rows.num_rows or not written:
            writer.write_table(_without_unused_labels(rows.slice(written)))
