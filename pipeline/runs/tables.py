"""Copies tables from the cache into a run's folder."""

import shutil
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from specneed.pipeline.cache.digests import digest_file
from specneed.pipeline.cache.slices import Slice, batched, read_slices, write_parquet
from specneed.pipeline.cache.store import recorded_digest
from specneed.pipeline.schema.frames import repeat_labels
from specneed.pipeline.schema.tables import Column
from specneed.pipeline.study.scenarios import as_text

SCENARIO = Column("scenario", "text", doc="Member of the sweep", key=True)
_ROWS_PER_FILE = 500_000
# A slice, with the values of the columns that go before its own.
Labelled = tuple[Mapping[str, Any], Slice]


def swept_column(key: str, values: Sequence[Any]) -> Column:
    kinds = {type(value) for value in values}
    doc = "Value of the swept key"
    if kinds == {bool}:
        return Column(key, "flag", doc=doc, key=True)
    if kinds <= {int, float}:
        whole = kinds == {int} and all(abs(value) < 2**53 for value in values)
        return Column(key, "integer" if whole else "number", doc=doc, key=True)
    return Column(key, "text", doc=doc, key=True)


def _gather(batch: Sequence[Labelled], schema: Any, leading: Sequence[Column]) -> Any:
    rows = read_slices((each for _, each in batch), schema)
    counts = [each.rows for _, each in batch]
    arrays = []
    for column in leading:
        as_cell = {"text": as_text, "number": float}.get(column.kind, lambda value: value)
        values = [as_cell(labels[column.name]) for labels, _ in batch]
        arrays.append(repeat_labels(values, counts).cast(column.arrow_field.type))
    fields = [*(column.arrow_field for column in leading), *schema]
    return pa.Table.from_arrays([*arrays, *rows.columns], schema=pa.schema(fields, schema.metadata))


def _whole_file(slices: Sequence[Slice]) -> str | None:
    """The cached file that holds just these slices, in this order."""
    pieces = [piece for each in slices for piece in each.pieces]
    source, end = pieces[0].source, 0
    for piece in pieces:
        if not isinstance(piece.source, str) or (piece.source, piece.start) != (source, end):
            return None
        end += piece.rows
    return str(source) if pq.read_metadata(source).num_rows == end else None


def _parts(slices: Sequence[Labelled], schema: Any, leading: Sequence[Column]) -> Iterator[Any]:
    """Arrow tables, or the paths of files that can be taken as they are."""
    filled = [item for item in slices if item[1].rows]
    if sum(each.rows for _, each in filled) <= _ROWS_PER_FILE:
        path = filled and not leading and _whole_file([each for _, each in filled])
        yield path or _gather(filled, schema, leading)
        return
    for _, neighbours in groupby(filled, lambda item: leading or item[1].pieces[0].source):
        group = list(neighbours)
        if not leading and (path := _whole_file([each for _, each in group])):
            yield path
            continue
        for batch in batched(((item, item[1].rows) for item in group), _ROWS_PER_FILE):
            yield _gather(batch, schema, leading)


def _share(cached: Path, path: Path) -> None:
    """A hard link costs no time or space, and outlives the cache's own name for the file."""
    try:
        path.hardlink_to(cached)
    except OSError:  # the file system has none
        shutil.copyfile(cached, path)


def write_parts(folder: Path, stem: str, parts: Iterator[Any], single: bool) -> dict[str, Any]:
    """Write `stem`.parquet, or files in the folder `stem`; gives the entry for the record."""
    files = {}
    rows = 0
    for index, part in enumerate(parts):
        name = f"{stem}.parquet" if single else f"{stem}/{index:05}.parquet"
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        if not isinstance(part, str):
            write_parquet(path, part)
            files[name] = digest_file(path)
        elif single:  # small, so the run has its own copy
            files[name] = digest_file(shutil.copyfile(part, path))
        else:
            _share(Path(part), path)
            files[name] = recorded_digest(Path(part))
        rows += pq.read_metadata(path).num_rows
    schema = pq.read_schema(path)
    return {
        "path": name if single else stem,
        "rows": rows,
        "description": (schema.metadata or {}).get(b"specneed.description", b"").decode(),
        "units": {f.name: (f.metadata or {}).get(b"unit", b"").decode() for f in schema},
        "keys": [f.name for f in schema if (f.metadata or {}).get(b"key") == b"true"],
        "files": files,
    }


def write_slices(
    folder: Path, stem: str, slices: Sequence[Labelled], schema: Any, leading: Sequence[Column] = ()
) -> dict[str, Any]:
    single = sum(each.rows for _, each in slices) <= _ROWS_PER_FILE
    return write_parts(folder, stem, _parts(slices, schema, leading), single)
