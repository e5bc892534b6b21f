"""Checks across rows and tables, before anything is computed."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import CaseError, Problem
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE, ROW, Column, Table
from specneed.stages.common.joins import Groups, find_rows, labelled, missing_rows, notes, refuse
from specneed.stages.common.regions import PLACE
from specneed.stages.common.rounding import NOISE, Flags
from specneed.stages.m1768.aggregate_market import aggregate_market
from specneed.stages.m1768.compute_spectrum import efficiencies
from specneed.stages.m1768.distribute_traffic import cell_areas_km2, distribute_traffic
from specneed.stages.m1768.schema import labels
from specneed.stages.m1768.schema.inputs import PARAMETERS, wrong_split_sum
from specneed.stages.m1768.schema.settings import CountingSettings
from specneed.stages.m1768.shares import dense

_NARROWED_BY = {"cells": "ratg", "split": "direction"}
_Found = list[tuple[int, Problem]]
# Sliced by its one column, so that a case without a row is no case of the next check.
GAPS = Table(
    "gaps",
    "Cases that lack some parameter row",
    (Column("incomplete", "flag", key=True),),
    per=("incomplete",),
)


def check_split(market: pd.DataFrame, split: pd.DataFrame) -> Frames:
    """The shares of each set of RATGs add up to 100 %. `market` only says which cases exist."""
    sets = Groups(split, [CASE, "available", "direction"])
    totals = sets.keys.assign(total=sets.sum(split["share_pct"]), row=sets.min(split[ROW]))
    wrong = totals[np.abs(totals["total"] - 100) > 100 * NOISE]
    refuse(
        (
            case,
            Problem(
                wrong_split_sum(name if pd.isna(direction) else f"{name}, {direction},", total),
                table="split",
                row=int(row),
                column="share_pct",
            ),
        )
        for case, name, direction, total, row in wrong.itertuples(index=False)
    )
    return {}


def check_macro_coverage(market: pd.DataFrame, coverage: pd.DataFrame) -> Frames:
    share = coverage["coverage_pct"]
    partial = coverage[(coverage["layer"] == "macro") & (share > 0) & (share < 100)]
    found = partial[[CASE, "environment", "coverage_pct"]].itertuples(index=False)
    return {
        NOTES: notes(
            (
                case,
                "macro coverage",
                f"macro coverage of {environment} is {pct:g} %, but eq. 11 gives the macro layer"
                " all the traffic that smaller cells leave, as if it were 100 %",
            )
            for case, environment, pct in found
        )
    }


def _complete(tables: Frames, cases: int) -> Flags:
    """Which cases have every parameter row that any traffic could need."""

    def present(name: str, *keys: str) -> Flags:
        table = tables[name]
        if name in _NARROWED_BY:  # a narrowed row leaves the others uncovered
            table = table[table[_NARROWED_BY[name]].isna()]
        return ~np.isnan(dense(table, keys, 0, cases))

    imt = len(labels.IMT_RATGS)
    unicast_sets = ["4" not in each for each in labels.RATG_SETS]
    efficiency = tables["efficiency"]
    rated = dense(
        efficiency, ["ratg", "layer", "teledensity"], efficiency["multicast_bps_hz"], cases
    )
    needs = [
        present("categories", "category"),
        present("environments", "environment"),
        present("coverage", "environment", "layer"),
        present("cells", "teledensity", "layer"),
        present("ratgs", "ratg")[:, :imt],
        np.asarray(present("split", "available", "ratg").any(axis=2))[:, unicast_sets],
        (~present("radio", "ratg", "layer") | ~np.isnan(rated).any(axis=3))[:, :imt],
    ]
    return np.asarray(np.all([each.reshape(cases, -1).all(axis=1) for each in needs], axis=0))


@contextmanager
def _collecting(found: _Found) -> Iterator[None]:
    try:
        yield
    except CaseError as error:
        found += [(case, each) for case, problems in error.problems.items() for each in problems]


def _stand_in_cells(cases: int) -> pd.DataFrame:
    """Any area for every cell, so that a gap in `cells` hides no other."""
    shape = (cases, len(labels.TELEDENSITIES), len(labels.LAYERS))
    case, teledensity, layer = np.indices(shape).reshape(3, -1)
    return pd.DataFrame({CASE: case}).assign(
        teledensity=labelled(teledensity, labels.TELEDENSITIES),
        layer=labelled(layer, labels.LAYERS),
        ratg=None,
        area_km2=1.0,
    )


def find_gaps(market: pd.DataFrame, **tables: pd.DataFrame) -> Frames:
    """Most cases have none, and then their market need not be read."""
    incomplete = np.flatnonzero(~_complete(tables, int(market[CASE].max()) + 1))
    return {GAPS.name: pd.DataFrame({CASE: incomplete, "incomplete": True})}


def check_needed_rows(
    gaps: pd.DataFrame, market: pd.DataFrame, settings: CountingSettings, **tables: pd.DataFrame
) -> Frames:
    """A missing parameter row is a fault only if traffic needs it, which steps 1 and 2 tell."""
    cases = len(gaps)
    found: _Found = []
    environments = tables["environments"]
    with _collecting(found):
        aggregate_market(market, environments)
    market = market[find_rows(market, environments, ["environment"]) >= 0]
    with _collecting(found):
        traffic = distribute_traffic(
            aggregate_market(market, environments)["demand"],
            environments,
            tables["coverage"],
            _stand_in_cells(cases),
            tables["radio"],
            tables["split"],
            settings,
        )["traffic"]
        with _collecting(found):
            cell_areas_km2(traffic[traffic["mode"] == "unicast"], tables["cells"])
        traffic = traffic[traffic["offered_kbps"] > 0]
        found += missing_rows(traffic, tables["categories"], ["category"], "categories")
        found += missing_rows(traffic, tables["ratgs"], ["ratg"], "ratgs")
        efficiencies(traffic, tables["efficiency"])
    refuse(found)
    return {}


_TABLES = {table.name: ALL for table in PARAMETERS} | {"ratgs": ("ratg",)}
CHECK_PARAMETERS = (
    Step(check_split, inputs={"market": PLACE, "split": ALL_WITH_ROW}, per=PLACE),
    Step(check_macro_coverage, inputs={"market": PLACE, "coverage": ALL}, per=PLACE),
    Step(find_gaps, inputs={"market": PLACE, **_TABLES}, outputs=(GAPS,), per=PLACE),
    Step(
        check_needed_rows,
        inputs={"gaps": ALL, "market": ALL, **_TABLES},
        per=PLACE,
        settings=CountingSettings,
        rows_per_partition=50,
    ),
)
