"""Cuts a streamed table's rows into slices, and gives each the digest of its content."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from specneed.pipeline.cache.digests import DIGEST_CHARACTERS, Words, digest_json, row_words
from specneed.pipeline.cache.slices import Labels, Piece, Slice, read_slices, sort_into_slices
from specneed.pipeline.cache.source_digest import source_digest
from specneed.pipeline.cache.store import PackWriter
from specneed.pipeline.files.parsing.sources import Input
from specneed.pipeline.files.typed import input_schema
from specneed.pipeline.schema.frames import to_frame
from specneed.pipeline.schema.tables import Table
from specneed.pipeline.schema.validation import MOST_ROWS_PER_FAULT, Findings, check_keys

_Spans = list[tuple[Labels, int, int]]
# SplitMix64's finaliser, which is one to one.
_MIXING = ((30, 0xBF58_476D_1CE4_E5B9), (27, 0x94D0_49BB_1331_11EB), (31, 1))


def reader_version(table: Table) -> str:
    functions = [*table.rules, *table.derived.values()]
    modules = {getattr(function, "__module__", __name__) for function in functions}
    code = source_digest("specneed.pipeline.inputs.ingest", *sorted(modules))
    return digest_json([code, repr(table.columns), table.per, table.unique])


def hashes_of(rows: Any, table: Table) -> Any:
    """A word for each row's `key`, and one for the whole `row`. No edit of one cell keeps it."""
    mixed, hashes = np.zeros(rows.num_rows, dtype=np.uint64), {}
    for name, is_key in (("key", True), ("row", False)):
        for column in (each for each in table.columns if each.key == is_key):
            mixed = mixed ^ row_words(rows, [column.name])[:, 0]
            for shift, factor in _MIXING:
                mixed ^= mixed >> np.uint64(shift)
                mixed *= np.uint64(factor)
        hashes[name] = mixed
    return pa.table(hashes)


class SliceBuilder:
    """Its slices go into a pack, or without one they stay in memory."""

    def __init__(self, table: Table, pack: PackWriter | None) -> None:
        self._table = table
        self._pack = pack
        self._chunks = 0
        self._digests: dict[Labels, Any] = defaultdict(hashlib.sha256)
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
        source = rows
        if self._pack:
            source = self._pack.write(f"{self._chunks:05}", rows, [span[1] for span in spans])
        self._chunks += 1
        pieces = {labels: Piece(source, start, count) for labels, start, count in spans}
        self.take(pieces, hashes_of(rows, self._table))

    def take(self, pieces: Mapping[Labels, Piece], hashes: Any) -> None:
        """The next chunk, which is stored already."""
        of_rows, of_keys = (hashes[name].to_numpy() for name in ("row", "key"))
        for labels, piece in pieces.items():
            span = slice(piece.start, piece.start + piece.rows)
            self._digests[labels].update(of_rows[span])
            self._pieces[labels].append(piece)
            if self._table.unique:
                self._key_hashes[labels].append(of_keys[span])

    def slices(self) -> dict[Labels, Slice]:
        return {
            labels: Slice(self._digests[labels].hexdigest()[:DIGEST_CHARACTERS], tuple(pieces))
            for labels, pieces in sorted(self._pieces.items())
        }

    def can_compare_keys(self, found: Findings) -> bool:
        unread = any(problem.column in self._table.keys for problem in found.problems)
        return not unread and not self._table.derived

    def with_repeated_keys(self) -> Iterator[Labels]:
        """Or with two keys of one hash."""
        for labels, parts in self._key_hashes.items():
            hashes = np.sort(np.concatenate(parts))
            if (hashes[1:] == hashes[:-1]).any():
                yield labels

    def check_keys(self, given: Input, found: Findings) -> None:
        for labels in self.with_repeated_keys():
            pieces = self._pieces[labels]
            if pack := self._pack:  # it does not have its final name yet
                pieces = [p._replace(source=str(pack.folder / Path(p.source).name)) for p in pieces]
            rows = read_slices([Slice("", tuple(pieces))], input_schema(self._table))
            check_keys(rows, self._table, given.locate, found)
            if len(found.problems) >= MOST_ROWS_PER_FAULT:
                return
