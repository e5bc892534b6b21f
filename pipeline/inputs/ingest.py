"""Reads an input. A large one streams into the cache, so that it never has to fit in memory."""

import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import pyarrow as pa

from specneed.pipeline.cache.digests import digest_bytes, digest_file, digest_json
from specneed.pipeline.cache.slices import Labels, Slice, Sliced, batched
from specneed.pipeline.cache.store import Entry, PackWriter, Store, writing_pack
from specneed.pipeline.files.parsing.sources import Input, Source
from specneed.pipeline.files.typed import input_schema, read_chunks
from specneed.pipeline.inputs.blocks import read_blocks, suits_blocks
from specneed.pipeline.inputs.cores import Cores
from specneed.pipeline.inputs.ingest_slices import SliceBuilder, reader_version
from specneed.pipeline.inputs.parameters import Parameters
from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.tables import BUCKET, Table
from specneed.pipeline.schema.validation import Account, Findings, check_keys

_LONG_READ_BYTES = 10_000_000
_ROWS_PER_SCATTERED_CHUNK = 2_000_000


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
    sources: Sequence[Source] = (),
) -> Sliced:
    """The slices under `key`; `fill` makes them if they are not cached, or there is no key."""
    shelf = store.shelf(f"input-{table.name}", reader_version(table))
    entry = store.find(shelf, [key]).get(key) if key else None
    if entry is None:
        with writing_pack(shelf) as pack:
            slices = fill(pack)
            notes = [("input", warning) for warning in dict.fromkeys(found.warnings)]
            notes += [("account", json.dumps(each[2:])) for each in found.accounts]
            entry = Entry({table.name: slices}, tuple(notes))
            if not found.problems:
                pack.entries[key or ""] = entry
    found.warnings[:] = [text for kind, text in entry.notes if kind == "input"]
    tallies = (json.loads(text) for kind, text in entry.notes if kind == "account")
    found.accounts[:] = [Account(table.name, s, *t) for s, t in zip(sources, tallies, strict=False)]
    return Sliced(table, table.per, entry.tables[table.name])


def _stamps(given: Input) -> list[tuple[int, ...]]:
    """They change when a file that is not held in memory is saved."""
    found = (each.path.stat() for each in given.sources if each.path and not each.is_held)
    return [(each.st_size, each.st_mtime_ns, each.st_ctime_ns) for each in found]


def _key(given: Input) -> str | None:
    """Names count, since the cached warnings hold them."""
    files = []
    for source in given.sources:
        if source.path is None:
            return None
        digest = digest_bytes(source.content) if source.is_held else digest_file(source.path)
        files.append((source.name, source.sheet, source.recipe.text, source.folder_keys, digest))
    return digest_json([files, given.options])


def _saved_meanwhile(given: Input) -> Problem:
    return given.locate("was saved while it was being read; run again", None, "", None)


def _streamed(store: Store, given: Input, table: Table, found: Findings, cores: Cores) -> Sliced:
    """Read, check and slice it, unless the same bytes were read before."""
    stamps, slices = _stamps(given), None
    is_long = sum(s.path.stat().st_size for s in given.sources if s.path) > _LONG_READ_BYTES
    if suits_blocks(given, table):
        slices = read_blocks(store, given, table, found, cores)
    if slices is not None:
        found.problems += [_saved_meanwhile(given)] if _stamps(given) != stamps else []
        return Sliced(table, table.per, slices)
    key = _key(given)

    def fill(pack: PackWriter) -> dict[Labels, Slice]:
        builder = SliceBuilder(table, pack)
        if is_long:
            cores.warm_up()
        chunks = read_chunks(given, table, found)
        _build(_joined(chunks) if BUCKET in table.per else chunks, builder, found, cores)
        builder.check_keys(given, found)
        # Some file systems keep times to two seconds, so the content is compared too.
        if stamps and (_key(given) != key or _stamps(given) != stamps):
            found.problems[:] = [_saved_meanwhile(given)]
        return builder.slices()

    return cached_slices(store, table, key, fill, found, given.sources)


def _in_memory(given: Input, table: Table, found: Findings) -> Parameters:
    stamps = _stamps(given)
    chunks = [input_schema(table).empty_table(), *read_chunks(given, table, found)]
    rows = pa.concat_tables(chunks).combine_chunks()
    # A label that could not be read is empty, and would look like a duplicate.
    if not any(problem.column in table.keys for problem in found.problems):
        check_keys(rows, table, given.locate, found)
    found.problems += [_saved_meanwhile(given)] if _stamps(given) != stamps else []
    return Parameters(table, rows)


def read_input(
    store: Store, table: Table, given: Input | None, found: Findings, cores: Cores
) -> Sliced | Parameters | None:
    """An input that is not given is empty. What is returned is sound if no problem was found."""
    if given is None:
        empty = input_schema(table).empty_table()
        return Sliced(table, table.per, {}) if table.per else Parameters(table, empty)
    if not given.sources:
        if given.statement:  # else its fault was reported
            found.problems.append(Problem(f"inputs.{table.name}: name the file, with `file:`"))
        return None
    try:
        for source in (each for each in given.sources if each.path and each.is_held):
            source.open().close()
    except OSError as error:
        found.problems.append(Problem(f"cannot be read: {error.strerror}", source.name))
        return None
    data = (
        _streamed(store, given, table, found, cores)
        if table.per
        else _in_memory(given, table, found)
    )
    count = data.rows if isinstance(data, Sliced) else data.rows.num_rows
    if not count and not found.problems and (table.per or not table.optional):
        found.problems.append(given.locate("has no rows; add some", None, "", None))
    found.warnings += given.warnings
    return data
