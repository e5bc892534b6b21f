"""Opens a source as chunks of named columns, whatever its format."""

import csv
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

from specneed.pipeline.errors import InputError, Problem
from specneed.pipeline.reading.sources import Source

SUFFIXES = (".csv", ".parquet")
_ROWS_PER_CHUNK = 500_000
_BYTES_PER_CHUNK = 16 << 20


class RawChunk(NamedTuple):
    cells: Any  # an Arrow table under the user's headers, of text or of the file's own types
    row_numbers: npt.NDArray[np.int64]  # as the user's editor shows them


def _csv_tables(path: Path) -> Iterator[Any]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        headers = next(csv.reader(file), [])
    reader = pyarrow.csv.open_csv(
        path,
        pyarrow.csv.ReadOptions(block_size=_BYTES_PER_CHUNK),
        pyarrow.csv.ParseOptions(newlines_in_values=True),
        pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(headers, pa.string())),
    )
    yield reader.schema.empty_table()
    for batch in reader:
        yield pa.Table.from_batches([batch])


def _parquet_tables(path: Path) -> Iterator[Any]:
    schema = pq.read_schema(path)
    text = [field.name for field in schema if field.type in (pa.string(), pa.large_string())]
    with pq.ParquetFile(path, read_dictionary=text, pre_buffer=False) as file:
        yield schema.empty_table()
        for batch in file.iter_batches(_ROWS_PER_CHUNK):
            yield pa.Table.from_batches([batch])


def _frame_tables(frame: Any) -> Iterator[Any]:
    is_dask = hasattr(frame, "partitions")
    for part in (each.compute() for each in frame.partitions) if is_dask else [frame]:
        yield pa.Table.from_pandas(part, preserve_index=False)


def raw_chunks(source: Source) -> Iterator[RawChunk]:
    """At least one chunk, which may have no rows."""
    next_row = 1
    if source.path is None:
        tables = _frame_tables(source.frame)
    elif source.path.suffix.lower() == ".parquet":
        tables = _parquet_tables(source.path)
    else:
        tables, next_row = _csv_tables(source.path), 2
    try:
        for cells in tables:
            yield RawChunk(cells, np.arange(next_row, next_row + cells.num_rows))
            next_row += cells.num_rows
    except (pa.ArrowException, OSError, UnicodeError, csv.Error) as error:
        raise InputError(Problem(f"cannot be read: {error}", source.name)) from error
