"""Moves a column a little, and keeps its table valid: within range, and with shares adding up."""

from typing import Any

import numpy as np
import numpy.typing as npt
import pyarrow as pa

from specneed.pipeline.cache.digests import row_hashes, row_words
from specneed.pipeline.schema.frames import single_array
from specneed.pipeline.schema.tables import Column, Table


def _values(rows: Any, name: str) -> npt.NDArray[np.float64]:
    return np.array(single_array(rows[name]).to_numpy(zero_copy_only=False), dtype=np.float64)


def _restored(old_sums: Any, new_sums: Any) -> Any:
    return np.divide(old_sums, new_sums, out=np.ones(len(new_sums)), where=new_sums > 0)


def nudged(
    rows: Any,
    table: Table,
    column: Column,
    picked: npt.NDArray[np.bool_],
    factor: float,
    shift: float,
) -> Any:
    """An Arrow table whose picked cells are `value * factor + shift`."""
    old = _values(rows, column.name)
    new = np.where(picked, old * factor + shift, old)
    changed = {column.name: new}
    if column.share_group:
        group = [each.name for each in table.columns if each.share_group == column.share_group]
        shares = {name: _values(rows, name) for name in group}
        old_sums = np.nansum(list(shares.values()), axis=0)
        scale = _restored(old_sums, old_sums + np.nan_to_num(new - old))
        changed = {name: values * scale for name, values in {**shares, **changed}.items()}
    elif column.shared_among:
        others = [key for key in table.keys if key != column.shared_among]
        ids = np.unique(row_hashes(row_words(rows, others)), return_inverse=True)[1]
        new *= _restored(*(np.bincount(ids, np.nan_to_num(each)) for each in (old, new)))[ids]
    for name, values in changed.items():
        declared, position = table.by_name[name], rows.schema.get_field_index(name)
        cells = pa.array(np.clip(values, declared.minimum, declared.maximum), from_pandas=True)
        rows = rows.set_column(
            position, rows.field(position), cells.cast(rows.field(position).type)
        )
    return rows
