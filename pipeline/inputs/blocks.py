"""Reads a large text file as blocks of lines: in parallel, and only those that are not cached.

A block's key is a digest of the very bytes that are parsed. Only the plain case is taken here. A
file with a fault, a warning, a code page or a cell of several lines is left to `read_chunks`.
"""

import json
from collections import Counter, deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from specneed.pipeline.cache.digests import digest_bytes, digest_json
from specneed.pipeline.cache.slices import Labels, Piece, Slice
from specneed.pipeline.cache.store import Entry, Store, writing_pack
from specneed.pipeline.files.aggregates import amounts_of
from specneed.pipeline.files.doubts import Seen, see
from specneed.pipeline.files.parsing.chunks import RawChunk, Reading
from specneed.pipeline.files.parsing.sources import Input
from specneed.pipeline.files.raw import DELIMITED
from specneed.pipeline.files.reshaping import reshape
from specneed.pipeline.files.text.delimited import Body, line_blocks
from specneed.pipeline.files.text.streams import open_bytes
from specneed.pipeline.files.typed import Converter, conclude
from specneed.pipeline.inputs.cores import Cores
from specneed.pipeline.inputs.ingest_slices import SliceBuilder, hashes_of, reader_version
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.tables import BUCKET, Table
from specneed.pipeline.schema.validation import Findings, check_rows

LINES_PER_BLOCK = 50_000
FEWEST_BYTES = 8 << 20  # of the average file


class _NotPlainError(Exception):
    pass


def suits_blocks(given: Input, table: Table) -> bool:
    """Every block adds a piece to every bucket, and small pieces are slow to read."""
    if BUCKET in table.per or amounts_of(table):
        return False
    if any(each.suffix not in DELIMITED or each.recipe for each in given.sources):
        return False
    size = sum(each.path.stat().st_size for each in given.sources if each.path)
    return size >= FEWEST_BYTES * len(given.sources)


def _parse(body: Body, reading: Reading, data: bytes, first_row: int) -> tuple[Any, Any]:
    """The checked rows, if there are any, and what `read_blocks` must know of them."""
    if not data.isascii():
        data.decode()
    cells = body.regular(data, threads=False)
    count = len(next(iter(cells.values()))) if cells else 0
    lines = np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n"))
    if not cells or count != lines + (not data.endswith(b"\n")):
        raise _NotPlainError
    reading = replace(reading, found=Findings(), left_out=Counter(), notes={})
    raw = reshape(RawChunk(cells, np.arange(first_row, first_row + count)), reading)
    rows, facts = None, None
    if len(raw.row_numbers):
        converter = Converter(reading, tuple)
        rows, unread = converter.typed(raw)
        reading.found.problems += check_rows(rows, reading.table, reading.given.locate, unread)
        facts = (converter.marking.mark, see(reading, raw, rows))
    if reading.found.problems or reading.found.warnings or reading.notes:
        raise _NotPlainError
    return rows, facts


def _block(
    store: Store, context: str, body: Body, reading: Reading, data: bytes, first_row: int
) -> tuple[Entry, bool]:
    """Its entry, and whether that is new. A shelf of its own spares a search."""
    table, key = reading.table, digest_json([context, first_row, digest_bytes(data)])
    shelf = store.shelf(f"input-{table.name}", key)
    if entry := store.find(shelf, [key]).get(key):
        return entry, False
    rows, facts = _parse(body, reading, data, first_row)
    if rows is None:
        return Entry({"rows": {}}), False
    with writing_pack(shelf) as pack:
        builder = SliceBuilder(table, None)
        rows, spans = builder.cut(rows)
        file = pack.write(f"{reading.index:05}-{first_row:012}", rows, [span[1] for span in spans])
        hashes = hashes_of(rows, table)
        builder.take({labels: Piece(file, *span) for labels, *span in spans}, hashes)
        slices = builder.slices()
        slices |= {each: slices[each]._replace(digest="") for each in builder.with_repeated_keys()}
        of_hashes = Slice("", (Piece(pack.write("hashes", hashes, ()), 0, len(hashes)),))
        tables = {"rows": slices, "hashes": {(): of_hashes}}
        pack.entries[key] = Entry(tables, (("facts", json.dumps(facts)),))
    return pack.entries[key], True


def _blocks(store: Store, reading: Reading, cores: Cores) -> Iterator[tuple[Entry, bool]]:
    """In the file's order. Only a few are in memory at once."""
    with open_bytes(reading.source) as file, ThreadPoolExecutor(cores.count) as pool:
        body, above, blocks = line_blocks(file, reading, LINES_PER_BLOCK)
        if reading.found.problems:
            raise _NotPlainError
        known = [reading.index, reading.source.folder_keys, reading.given.options, body.delimiter]
        context = digest_json([reader_version(reading.table), digest_bytes(above), known])
        waiting: deque[Future[tuple[Entry, bool]]] = deque()
        for number, data in enumerate(blocks):
            first_row = reading.layout.rows_above + 1 + number * LINES_PER_BLOCK
            waiting.append(pool.submit(_block, store, context, body, reading, data, first_row))
            if len(waiting) >= 2 * cores.count - 1:
                yield waiting.popleft().result()
        yield from (each.result() for each in waiting)


def _slices_of(
    entries: list[Entry], given: Input, table: Table, found: Findings
) -> dict[Labels, Slice]:
    """A slice within one block is ready, unless it lacks its digest since its keys may repeat."""
    spread = Counter(labels for entry in entries for labels in entry.tables["rows"])
    builder, slices = SliceBuilder(table, None), dict[Labels, Slice]()
    for entry in entries:
        own = entry.tables["rows"]
        slices |= own
        if rest := {key: s.pieces[0] for key, s in own.items() if spread[key] > 1 or not s.digest}:
            with pq.ParquetFile(entry.tables["hashes"][()].pieces[0].source) as file:
                builder.take(rest, file.read(use_threads=False))
    builder.check_keys(given, found)
    return dict(sorted((slices | builder.slices()).items()))


def read_blocks(
    store: Store, given: Input, table: Table, found: Findings, cores: Cores
) -> dict[Labels, Slice] | None:
    """None if the input is not plain; then `found` is as it was."""
    own, entries, seen = Findings(), [], []
    readings = [Reading(given, index, table, own) for index in range(len(given.sources))]
    try:
        for reading in readings:
            marks = set()
            for entry, is_new in _blocks(store, reading, cores):
                if is_new:
                    cores.warm_up()
                entries.append(entry)
                reading.kept += sum(each.rows for each in entry.tables["rows"].values())
                for mark, in_block in (json.loads(facts) for _, facts in entry.notes):
                    marks.add(mark)
                    seen.append(Seen(*in_block))
            if len(marks - {None}) > 1:
                return None
    except (_NotPlainError, InputError, UnicodeError, pa.ArrowInvalid):
        return None
    slices = _slices_of(entries, given, table, own)
    conclude(readings, seen, own)
    found.add(own)
    return slices
