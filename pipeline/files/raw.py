"""Opens a source as chunks of a table's columns, whatever its format."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from specneed.pipeline.files.parsing.chunks import RawChunk, Reading
from specneed.pipeline.files.text.delimited import delimited_chunks
from specneed.pipeline.files.text.streams import COMPRESSED
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.frames import single_array
from specneed.pipeline.schema.tables import FORMAT_VERSION, ROW

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOKS, *COMPRESSED)
_ROWS_PER_CHUNK = 500_000


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOKS


def _parquet_columns(path: Path, reading: Reading) -> Iterator[dict[str, Any]]:
    schema = pq.read_schema(path)
    version = (schema.metadata or {}).get(b"specneed.format_version")
    if version not in (None, str(FORMAT_VERSION).encode()):
        raise InputError("has a format_version that is not known to this release; upgrade specneed")
    reading.is_stored = version is not None and ROW in schema.names
    reading.take_header([name for name in schema.names if "__index_level_" not in name], None)
    used = {name: schema.names[heading.position] for name, heading in reading.layout.items()}
    if not used or len(set(schema.names)) < len(schema.names):
        return
    labels = [
        header
        for name, header in used.items()
        if reading.table.by_name[name].kind == "text"
        and schema.field(header).type in (pa.string(), pa.large_string())
    ]
    with pq.ParquetFile(path, read_dictionary=labels, pre_buffer=False) as file:
        for batch in file.iter_batches(_ROWS_PER_CHUNK, columns=list(used.values())):
            yield {name: batch[header] for name, header in used.items()}


def _frame_cells(values: "pd.Series[Any]") -> Any:
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError):  # cells of several types
        return pa.array(values.astype("str"), pa.string(), from_pandas=True)
    return single_array(array) if isinstance(array, pa.ChunkedArray) else array


def _frame_columns(frame: Any, reading: Reading) -> Iterator[dict[str, Any]]:
    is_dask = hasattr(frame, "partitions")
    for number, part in enumerate((p.compute() for p in frame.partitions) if is_dask else [frame]):
        named = [name for name in part.index.names if name and name not in part.columns]
        part = part.reset_index(named) if named else part
        if number == 0:
            reading.take_header(list(map(str, part.columns)), None)
        for start in range(0, len(part) if reading.layout else 0, _ROWS_PER_CHUNK):
            rows = part.iloc[start : start + _ROWS_PER_CHUNK]
            yield {n: _frame_cells(rows.iloc[:, at.position]) for n, at in reading.layout.items()}


def _numbered(batches: Iterator[dict[str, Any]]) -> Iterator[RawChunk]:
    last_row = 0
    for cells in batches:
        first, last_row = last_row + 1, last_row + len(next(iter(cells.values())))
        yield RawChunk(cells, np.arange(first, last_row + 1))


def _without_empty_rows(chunk: RawChunk) -> RawChunk:
    empty = np.ones(len(chunk.row_numbers), dtype=bool)
    for cells in chunk.cells.values():
        blank = cells.is_null()
        if pa.types.is_string(cells.type) or pa.types.is_large_string(cells.type):
            blank = pc.or_kleene(blank, pc.utf8_is_space(cells))
        empty &= blank.to_numpy(zero_copy_only=False)
        if not empty.any():
            return chunk
    return RawChunk(
        {name: cells.filter(~empty) for name, cells in chunk.cells.items()},
        chunk.row_numbers[~empty],
        {name: mask[~empty] for name, mask in chunk.exact.items()},
        [fault._replace(rows=fault.rows[~empty]) for fault in chunk.faults],
    )


def raw_chunks(reading: Reading) -> Iterator[RawChunk]:
    """Chunks that have rows. The problems that are raised do not name the file yet."""
    path = reading.source.path
    if path is None:
        chunks = _numbered(_frame_columns(reading.source.frame, reading))
    elif path.suffix.lower() == ".parquet":
        chunks = _numbered(_parquet_columns(path, reading))
    elif is_workbook(path):
        from specneed.pipeline.files.workbooks.tables import sheet_chunks

        chunks = sheet_chunks(path, reading)
    else:
        chunks = delimited_chunks(path, reading)
    try:
        for chunk in map(_without_empty_rows, chunks):
            if len(chunk.row_numbers):
                yield chunk
    except (pa.ArrowException, OSError) as error:
        if isinstance(error, MemoryError):
            raise
        raise InputError(f"cannot be read: {error}; save it again") from error
