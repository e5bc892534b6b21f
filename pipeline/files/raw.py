"""Opens a source as chunks of a table's columns, whatever its format."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from specneed.pipeline.files.parsing.chunks import RawChunk, Reading
from specneed.pipeline.files.parsing.headers import meaning
from specneed.pipeline.files.reshaping import reshape
from specneed.pipeline.files.text.delimited import delimited_chunks
from specneed.pipeline.files.text.streams import COMPRESSED
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.frames import single_array
from specneed.pipeline.schema.tables import FORMAT_VERSION, ROW

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
DELIMITED = (".csv", ".tsv", ".txt", *COMPRESSED)
SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOKS, *COMPRESSED)
_ROWS_PER_CHUNK = 500_000
_Cells = dict[str, Any]  # by position


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in WORKBOOKS


def _range_indexes(file: Any, reading: Reading) -> dict[str, range]:
    """pandas keeps an evenly spaced index, such as one of years, only in the metadata."""
    ranges = {}
    for index in (file.schema_arrow.pandas_metadata or {}).get("index_columns", ()):
        if isinstance(index, dict) and index.get("name") not in (None, *file.schema_arrow.names):
            name, values = str(index["name"]), range(index["start"], index["stop"], index["step"])
            if len(values) == file.metadata.num_rows:
                ranges[name] = values
            elif meaning(name, reading.table)[0]:
                raise InputError(f"its index {name} is not of its length; write it as a column")
    return ranges


def _parquet_columns(reading: Reading) -> Iterator[_Cells]:
    source = reading.source
    # Arrow's own file, since its threads must not wait for Python's.
    with pa.BufferReader(source.content) if source.is_held else pa.OSFile(str(source.path)) as data:
        file = pq.ParquetFile(data)
        schema = file.schema_arrow
        version = (schema.metadata or {}).get(b"specneed.format_version")
        if version not in (None, str(FORMAT_VERSION).encode()):
            raise InputError(
                "has a format_version that this release does not know; upgrade specneed"
            )
        reading.is_stored = version is not None and ROW in schema.names
        ranges = _range_indexes(file, reading)
        names = [*schema.names, *ranges]
        reading.take_header([names], is_typed=True)
        used = {str(at): names[at] for at in reading.layout.positions}
        for name in (name for name in used.values() if names.count(name) > 1):
            raise InputError(f"has two columns called {name!r}; remove one")
        stored = [name for name in used.values() if name not in ranges]
        labels = [
            name
            for column, heading in reading.layout.headings.items()
            if reading.table.by_name[column].kind == "text"
            and (name := used.get(str(heading.position))) in stored
            and schema.field(name).type in (pa.string(), pa.large_string())
        ]
        start = 0
        file = pq.ParquetFile(
            data, metadata=file.metadata, read_dictionary=labels, pre_buffer=False
        )
        for batch in file.iter_batches(_ROWS_PER_CHUNK, columns=stored):
            rows, start = slice(start, start + batch.num_rows), start + batch.num_rows
            yield {
                at: pa.array(ranges[n][rows]) if n in ranges else batch[n] for at, n in used.items()
            }


def _frame_cells(values: "pd.Series[Any]") -> Any:
    try:
        array = pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError):  # cells of several types
        return pa.array(values.astype("str"), pa.string(), from_pandas=True)
    return single_array(array) if isinstance(array, pa.ChunkedArray) else array


def _frame_columns(frame: Any, reading: Reading) -> Iterator[_Cells]:
    is_dask = hasattr(frame, "partitions")
    names = None
    for part in (each.compute() for each in frame.partitions) if is_dask else [frame]:
        named = [name for name in part.index.names if name and name not in part.columns]
        part = part.reset_index(named) if named else part
        if names is None:
            names = list(part.columns)
            reading.take_header([list(map(str, names))], is_typed=True)
        elif list(part.columns) != names:
            if set(part.columns) != set(names):
                raise InputError("its partitions have different columns; give all the same")
            part = part[names]
        for start in range(0, len(part), _ROWS_PER_CHUNK):
            rows = part.iloc[start : start + _ROWS_PER_CHUNK]
            yield {str(at): _frame_cells(rows.iloc[:, at]) for at in reading.layout.positions}


def _numbered(batches: Iterator[_Cells]) -> Iterator[RawChunk]:
    last_row = 0
    for cells in batches:
        first, last_row = last_row + 1, last_row + len(next(iter(cells.values())))
        yield RawChunk(cells, np.arange(first, last_row + 1))


def raw_chunks(reading: Reading) -> Iterator[RawChunk]:
    """Chunks that have rows. The problems that are raised do not name the file yet."""
    source = reading.source
    if source.path is None:
        chunks = _numbered(_frame_columns(source.frame, reading))
    elif source.suffix == ".parquet":
        chunks = _numbered(_parquet_columns(reading))
    elif source.suffix in WORKBOOKS:
        from specneed.pipeline.files.workbooks.tables import sheet_chunks

        chunks = sheet_chunks(reading)
    else:
        chunks = delimited_chunks(reading)
    try:
        for chunk in (reshape(each, reading) for each in chunks if len(each.row_numbers)):
            if len(chunk.row_numbers):
                reading.kept += len(chunk.row_numbers)
                yield chunk
    except (pa.ArrowException, OSError) as error:
        if isinstance(error, MemoryError):
            raise
        raise InputError(f"cannot be read: {error}; save it again") from error
