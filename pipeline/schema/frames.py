"""Conversion between Arrow, in which tables are kept, and the pandas frames that stages see."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from specneed.pipeline.schema.tables import Column, Table


@cache
def _choices_dtype(choices: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(list(choices))


def single_array(column: Any) -> Any:
    """A chunked array in one piece."""
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _categorical(array: Any, choices: tuple[str, ...]) -> pd.Categorical:
    """Categories are the choices, or sorted, so that no order depends on the batch."""
    if choices:
        dtype = _choices_dtype(choices)
        categories = pa.array(choices, pa.string())
    else:
        categories = array.dictionary.unique().drop_null().sort()
        dtype = pd.CategoricalDtype(pd.Index(categories, dtype="str"))
    positions = pc.index_in(array.dictionary, categories).fill_null(-1).to_numpy()
    indices = array.indices.fill_null(-1) if array.null_count else array.indices
    smallest = np.min_scalar_type(-len(categories) - 2)
    codes = np.append(positions, -1).astype(smallest)[indices.to_numpy()]
    return pd.Categorical.from_codes(codes, dtype=dtype, validate=False)


def to_frame(rows: Any, table: Table) -> pd.DataFrame:
    columns: dict[str, Any] = {}
    for name, chunks in zip(rows.column_names, rows.columns, strict=True):
        array = single_array(chunks)
        if pa.types.is_dictionary(array.type):
            declared = table.by_name.get(name)
            columns[name] = _categorical(array, declared.choices if declared else ())
        elif pa.types.is_timestamp(array.type):
            columns[name] = array.to_pandas().array
        else:
            columns[name] = array.to_numpy(zero_copy_only=False, writable=True)
    return pd.DataFrame(columns, copy=False)


def text_array(positions: npt.ArrayLike, labels: Sequence[str] | pd.Index) -> Any:
    """A dictionary array; a position of -1 is an empty cell."""
    indices = np.asarray(positions, dtype=np.int32)
    empty = indices < 0
    return pa.DictionaryArray.from_arrays(
        pa.array(indices, mask=empty if empty.any() else None),
        pa.array(np.asarray(labels, dtype=object), pa.string()),
        safe=False,
    )


def to_array(values: "pd.Series[Any]", column: Column) -> Any:
    """One column of a frame in its declared type; NaN becomes an empty cell."""
    if column.kind != "text":
        plain = values if column.kind == "time" else values.to_numpy()
        return pa.array(plain, from_pandas=True).cast(column.arrow_field.type)
    categorical = values.array
    if not isinstance(categorical, pd.Categorical):
        categorical = pd.Categorical(values)
    return text_array(categorical.codes, categorical.categories)


def repeat_labels(labels: Sequence[Any], counts: npt.ArrayLike) -> Any:
    """An array with each label `counts` times; text becomes a dictionary."""
    array = pa.array(labels) if len(labels) else pa.array([], pa.string())
    counts = np.asarray(counts, dtype=np.int64)
    if pa.types.is_string(array.type):
        array = array.dictionary_encode()
        if not array.null_count:  # quicker than `take`
            indices = np.repeat(array.indices.to_numpy(), counts)
            return pa.DictionaryArray.from_arrays(indices, array.dictionary, safe=False)
    return array.take(np.repeat(np.arange(len(labels)), counts))


def with_plain_text(rows: Any) -> Any:
    """An Arrow table with strings in place of dictionaries, as users expect."""
    fields = [
        field.with_type(pa.string()) if pa.types.is_dictionary(field.type) else field
        for field in rows.schema
    ]
    return rows.cast(pa.schema(fields, metadata=rows.schema.metadata))
