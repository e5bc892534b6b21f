"""Runs a function on each case of a batch. A case here is large, so nothing is lost by that."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import CaseError, InputError
from specneed.pipeline.schema.method import Frames
from specneed.pipeline.schema.tables import CASE, Table


def each_case(
    function: Callable[..., Frames], settings: Any, *frames: pd.DataFrame, **named: pd.DataFrame
) -> Frames:
    """Call `function(settings, *frames, **named)` with the rows of one case at a time.

    A case without any row cannot be seen, so a step that may have one takes one case a partition.
    """
    given = [*frames, *named.values()]
    count = 1 + max((int(frame[CASE].to_numpy().max()) for frame in given if len(frame)), default=0)
    results = []
    for case in range(count):
        own = given if count == 1 else [frame[frame[CASE] == case] for frame in given]
        by_name = dict(zip(named, own[len(frames) :], strict=True))
        try:
            tables = function(settings, *own[: len(frames)], **by_name)
        except InputError as error:
            raise CaseError({case: error.problems}) from None
        results.append({name: frame.assign(**{CASE: case}) for name, frame in tables.items()})
    if count == 1:
        return results[0]
    return {name: pd.concat([each[name] for each in results]) for name in results[0]}


def no_rows(table: Table) -> pd.DataFrame:
    return _no_rows(table).copy(deep=False)


@cache  # each batch gives several
def _no_rows(table: Table) -> pd.DataFrame:
    types = {"number": "float64", "integer": "int64", "flag": "bool", "text": "str"}
    return pd.DataFrame({c.name: pd.Series(dtype=types[c.kind]) for c in table.columns})


def frame_of(table: Table, parts: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """A table from parts of its columns; a column that the parts lack is empty."""
    parts = list(parts)
    if not parts:
        return no_rows(table)
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    empty = np.full(len(next(iter(columns.values()))), np.nan)
    return pd.DataFrame({name: columns.get(name, empty) for name in table.by_name}, copy=False)


def notes_of(found: Iterable[tuple[str, str]]) -> pd.DataFrame:
    """One case's warnings, from (kind, message)."""
    return pd.DataFrame(list(dict.fromkeys(found)), columns=["kind", "message"])
