"""Problems that point at rows of a user's table, and notes on values that nothing uses."""

from collections.abc import Iterator, Sequence

import numpy as np
import numpy.typing as npt
import pandas as pd

from specneed.pipeline.schema.errors import Problem, suggest
from specneed.pipeline.schema.tables import CASE, ROW
from specneed.stages.common.joins import describe, find_rows

MOST_ROWS_NAMED = 20  # per case and cause


def row_problems(
    rows: pd.DataFrame, table: str, column: str, cause: str
) -> Iterator[tuple[int, Problem]]:
    """(case, problem) for the first few of `rows` in each case."""
    for case, row in rows.groupby(CASE).head(MOST_ROWS_NAMED)[[CASE, ROW]].itertuples(index=False):
        yield case, Problem(cause, table=table, row=int(row), column=column)


def unknown_labels(
    frame: pd.DataFrame, name: str, other: pd.DataFrame, other_name: str, keys: Sequence[str]
) -> Iterator[tuple[int, Problem]]:
    """(case, problem) for the first row of `frame` with each set of keys that `other` lacks."""
    other = other.drop_duplicates([CASE, *keys])
    absent = frame[find_rows(frame, other, keys) < 0].drop_duplicates([CASE, *keys])
    for row in absent.groupby(CASE).head(MOST_ROWS_NAMED).to_dict("records"):
        # Blame the first key at which the other table runs out of rows.
        candidates = other[other[CASE] == row[CASE]]
        for column in keys:
            if not (candidates[column] == row[column]).any():
                break
            candidates = candidates[candidates[column] == row[column]]
        cause = (
            f"{other_name} has no row for {describe(keys, [row[key] for key in keys])}; add it, or "
            f"correct this: {suggest(row[column], candidates[column].unique())}"
        )
        yield row[CASE], Problem(cause, table=name, row=row[ROW], column=column, value=row[column])


def unused(
    rows: pd.DataFrame, uses: npt.ArrayLike, stated: bool, setting: str, why: str
) -> Iterator[tuple[int, str, str]]:
    """A note for each case in which no row uses a setting that the study has `stated`."""
    if stated:
        cases = rows[CASE].to_numpy()
        for case in np.setdiff1d(cases, cases[np.asarray(uses, dtype=bool)]):
            yield case, "no effect", f"{setting} has no effect: {why}"
