"""Faults across the rows and tables of an M.1390 study."""

from collections.abc import Iterator

import pandas as pd

from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE
from specneed.stages.common.joins import notes, refuse
from specneed.stages.common.regions import PLACE
from specneed.stages.common.row_checks import row_problems, unknown_labels
from specneed.stages.m1390.estimate_traffic import in_each_direction
from specneed.stages.m1390.settings import Operators
from specneed.stages.m1390.sum_spectrum import BETA_BLOCKING_PCT


def check_usage(
    cases: pd.DataFrame,
    usage: pd.DataFrame,
    environments: pd.DataFrame,
    services: pd.DataFrame,
    settings: Operators,
) -> Frames:
    """Every row of `usage` has its environment and service, and no link is given twice."""
    links = in_each_direction(usage)
    twice = links.duplicated([CASE, "environment", "service", "direction"], keep=False)
    cause = "a row for both directions overlaps a row for one; give each row a direction"
    refuse(
        [
            *unknown_labels(usage, "usage", environments, "environments", ["environment"]),
            *unknown_labels(usage, "usage", services, "services", ["service"]),
            *row_problems(links[twice], "usage", "direction", cause),
        ]
    )
    found = [*_one_way_notes(links), *_beta_notes(cases, services, settings)]
    packets = services[(services["switching"] == "packet") & services["blocking_pct"].notna()]
    for case, name in packets[[CASE, "service"]].itertuples(index=False):
        found.append(
            (case, "no effect", f"blocking_pct has no effect on the packet service {name}")
        )
    return {NOTES: notes(dict.fromkeys(found))}


def _one_way_notes(links: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    alone = links[~links.duplicated([CASE, "environment", "service"], keep=False)]
    for row in alone.to_dict("records"):
        message = (
            f"{row['service']} in {row['environment']} has usage in the {row['direction']} only"
        )
        yield row[CASE], "one direction", message


def _beta_notes(
    cases: pd.DataFrame, services: pd.DataFrame, settings: Operators
) -> Iterator[tuple[int, str, str]]:
    if settings.operators == 1:
        return
    if settings.beta is not None:
        message = "beta is given, so the number of operators has no effect"
        yield from ((case, "beta", message) for case in cases[CASE])
        return
    other_target = services["speech"] & (services["blocking_pct"] != BETA_BLOCKING_PCT)
    message = (
        f"eq. 13 takes β at {BETA_BLOCKING_PCT:g} % blocking, which is not the speech service's "
        "target; give the setting `beta` to use another value"
    )
    yield from ((case, "beta", message) for case in services.loc[other_target, CASE])


CHECK_USAGE = Step(
    check_usage,
    inputs={"cases": ALL, "usage": ALL_WITH_ROW, "environments": ALL, "services": ALL},
    per=PLACE,
    settings=Operators,
)
