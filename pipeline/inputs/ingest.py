"""Streams a large input into the cache as slices, so that it never has to fit in memory."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from specneed.pipeline.cache.digests import (
    DIGEST_CHARACTERS,
    Words,
    digest_file,
    digest_json,
    row_hashes,
    row_words,
)
from specneed.pipeline.cache.slices import (
    Labels,
    Piece,
    Slice,
    Sliced,
    batched,
    read_slices,
    sort_into_slices,
)
from specneed.pipeline.cache.source_digest import source_digest
from specneed.pipeline.cache.store import Entry, PackWriter, Store, writing_pack
from specneed.pipeline.files.parsing.sources import Input
from specneed.pipeline.files.typed import input_schema, read_chunks
from specneed.pipeline.inputs.cores import Cores
from specneed.pipeline.schema.frames import to_frame
from specneed.pipeline.schema.tables import BUCKET, Table
from specneed.pipeline.schema.validation import MOST_ROWS_PER_FAULT, Findings, check_keys

_LONG_READ_BYTES = 10_000_000
_ROWS_PER_SCATTERED_CHUNK = 2_000_000
_Spans = list[tuple[Labels, int, int]]


class SliceBuilder:
    """Cuts chunks into slices. They go into a pack, or without one they stay in memory."""

    def __init__(self, table: Table, pack: PackWriter | None) -> None:
        self._table = table
        self._pack = pack
        self._chunks = 0
        self._hashes: dict[Labels, Any] = defaultdict(hashlib.sha256)
        self._pieces: dict[Labels, list[Piece]] = defaultdict(list)
        self._key_hashes: dict[Labels, list[Words]] = defaultdict(list)

    def add(self, rows: Any) -> None:
        self.store(*self.cut(rows))

    def cut(self, rows: Any) -> tuple[Any, _Spans]:
        """The half of `add` that keeps no state, so it may overlap the other half."""
        table = self._table
        if table.derived:
            frame = to_frame(rows, table)
            for name, derive in table.derived.items():
                rows = rows.append_column(name, pa.array(derive(frame)))
        return sort_into_slices(rows, table.per)

    def store(self, rows: Any, spans: _Spans) -> None:
        table = self._table
        source = rows
        if self._pack:
            source = self._pack.write(f"{self._chunks:05}", rows, [span[1] for span in spans])
        self._chunks += 1
        words = row_words(rows, list(table.by_name))
        for labels, start, count in spans:
            self._hashes[labels].update(words[start : start + count])
            self._pieces[labels].append(Piece(source, start, count))
        if table.unique:
            keys = row_hashes(words[:, [column.key for column in table.columns]])
            for labels, start, count in spans:
                self._key_hashes[labels].append(keys[start : start + count])

    def slices(self) -> dict[Labels, Slice]:
        return {
            labels: Slice(self._hashes[labels].hexdigest()[:DIGEST_CHARACTERS], tuple(pieces))
            for labels, pieces in sorted(self._pieces.items())
        }

    def can_compare_keys(self, found: Findings) -> bool:
        unread = any(problem.column in self._table.keys for problem in found.problems)
        return not unread and not self._table.derived

    def with_repeated_keys(self) -> Iterable[Labels]:
        for labels, parts in self._key_hashes.items():
            hashes = np.sort(np.concatenate(parts))
            if (hashes[1:] == hashes[:-1]).any():
                yield labels


def _check_keys(
    builder: SliceBuilder, pack: PackWriter, given: Input, table: Table, found: Findings
) -> None:
    slices = builder.slices()
    for labels in builder.with_repeated_keys():
        unfinished = tuple(
            piece._replace(source=str(pack.folder / Path(piece.source).name))
            for piece in slices[labels].pieces
        )
        rows = read_slices([Slice("", unfinished)], input_schema(table))
        check_keys(rows, table, given.locate, found)
        if len(found.problems) >= MOST_ROWS_PER_FAULT:
            return


def _joined(chunks: Iterable[Any]) -> Iterator[Any]:
    """Every chunk adds a piece to every bucket, and small pieces are slow to read."""
    for batch in batched(((rows, rows.num_rows) for rows in chunks), _ROWS_PER_SCATTERED_CHUNK):
        yield pa.concat_tables(batch).combine_chunks()


def _build(chunks: Iterable[Any], builder: SliceBuilder, found: Findings, cores: Cores) -> None:
    """With a second core, each chunk is stored while the next one is read."""
    with ThreadPoolExecutor(1) as pool:
        storing: Future[None] | None = None
        for rows in chunks:
            # Rows with faulty numbers are stored too, so that duplicates are listed with them.
            if not found.problems or builder.can_compare_keys(found):
                cut = builder.cut(rows)
                if storing:
                    storing.result()
                storing = pool.submit(builder.store, *cut)
                if cores.count == 1:
                    storing.result()
        if storing:
            storing.result()


def cached_slices(
    store: Store,
    table: Table,
    key: str | None,
    fill: Callable[[PackWriter], dict[Labels, Slice]],
    found: Findings,
) -> Sliced:
    """The slices under `key`; `fill` makes them if they are not cached, or there is no key."""
    functions = [*table.rules, *table.derived.values()]
    modules = {getattr(function, "__module__", __name__) for function in functions}
    code = source_digest(__name__, *sorted(modules))
    version = digest_json([code, repr(table.columns), table.per, table.unique])
    shelf = store.shelf(f"input-{table.name}", version)
    entry = store.find(shelf, [key]).get(key) if key else None
    if entry is None:
        with writing_pack(shelf) as pack:
            slices = fill(pack)
            notes = tuple(("input", warning) for warning in dict.fromkeys(found.warnings))
            entry = Entry({table.name: slices}, notes)
            if not found.problems:
                pack.entries[key or ""] = entry
    found.warnings[:] = [message for _, message in entry.notes]
    return Sliced(table, table.per, entry.tables[table.name])


def ingest(store: Store, given: Input, table: Table, found: Findings, cores: Cores) -> Sliced:
    """Read, check and slice a streamed input, unless the same bytes were read before."""

    def fill(pack: PackWriter) -> dict[Labels, Slice]:
        builder = SliceBuilder(table, pack)
        if sum(s.path.stat().st_size for s in given.sources if s.path) > _LONG_READ_BYTES:
            cores.warm_up()
        chunks = read_chunks(given, table, found)
        _build(_joined(chunks) if BUCKET in table.per else chunks, builder, found, cores)
        _check_keys(builder, pack, given, table, found)
        return builder.slices()

    key = None
    if all(source.path for source in given.sources):
        # Names count, since the cached warnings hold them.
        files = [(s.name, s.sheet, s.path and digest_file(s.path)) for s in given.sources]
        key = digest_json([files, given.options])
    return cached_slices(store, table, key, fill, found)
