"""Faults of the criteria and of the mix's deployments, found before anything is simulated."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from specneed.pipeline.schema.errors import CaseError, InputError, Problem
from specneed.pipeline.schema.method import ALL_WITH_ROW, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE, ROW
from specneed.stages.m2101.answers.criteria import MEAN_LOSS, OUTAGE, limits_of
from specneed.stages.m2101.check_study import CHECK_STUDY
from specneed.stages.m2101.external.places import members_of
from specneed.stages.m2101.schema.cases import each_case, notes_of
from specneed.stages.m2101.schema.settings import Study

_SHORT_TERM = 5  # a criterion for so many times less of the time than P.452's is a short-term one


def _criteria_faults(s: Study, criteria: pd.DataFrame) -> Iterator[Problem]:
    width_mhz = s.victim.bandwidth_mhz or s.band.bandwidth_mhz
    of_imt = f"is for IMT as the victim, and role is {s.role}"
    for wrong, column, cause in (
        *((criteria[name].notna(), name, of_imt) for name in (MEAN_LOSS, OUTAGE)),
        (
            criteria["reference_mhz"] > width_mhz,
            "reference_mhz",
            f"is wider than the victim's {width_mhz:g} MHz; raise victim.bandwidth_mhz",
        ),
    ):
        for row in criteria.loc[wrong, ROW] if s.role == "interferer" else ():
            yield Problem(cause, table="criteria", row=int(row), column=column)
    if s.role == "victim" and len(set(s.scheduled)) > 1 and criteria["power_dbm"].notna().any():
        cause = "the layers' links differ in width, as their K does; give it as i_over_n_db"
        yield Problem(cause, table="criteria", column="power_dbm")


def _criteria_doubts(s: Study, criteria: pd.DataFrame) -> Iterator[tuple[str, str]]:
    path, most = s.external_path, s.stopping.most_snapshots
    if s.role == "alone":
        yield from [("unused_input", "no effect, since role is alone: the table criteria")] * bool(
            len(criteria)
        )
        return
    default = type(s.criterion)()
    for name in ("i_over_n_db", "allowed_pct") if len(criteria) else ():
        if getattr(s.criterion, name) != getattr(default, name):
            yield "unused_input", f"no effect, since the table criteria is given: criterion.{name}"
    if most is not None and most < s.snapshots:
        yield "stopping", "stopping.most_snapshots is below snapshots, so none will be added"
    for limit in limits_of(s.criterion, criteria):
        fixed_pct = path.time_pct if (path.path_loss, path.time) == ("p452", "fixed") else None
        if fixed_pct and limit.allowed_pct * _SHORT_TERM <= fixed_pct:
            yield (
                "time",
                (
                    f"a criterion of {limit.allowed_pct:g} % is judged with P.452's loss for"
                    f" {fixed_pct:g} % of the time, which leaves out the rarer ducting; lower"
                    " external_path.time_pct, or set external_path.time=random"
                ),
            )


def _check(s: Study, criteria: pd.DataFrame, **tables: pd.DataFrame) -> Frames:
    problems, notes = list(_criteria_faults(s, criteria)), list(_criteria_doubts(s, criteria))

    def checked(settings: Study) -> tuple[set[Problem], set[tuple[str, str]]]:
        own = {name: frame.assign(**{CASE: 0}) for name, frame in tables.items()}
        try:
            found = CHECK_STUDY.stage(settings=settings, **own)[NOTES]
        except CaseError as error:
            return set(error.problems[0]), set()
        return set(), set(zip(found["kind"], found["message"], strict=True))

    for name, member in members_of(s).items():
        (known, told), (faults, doubts) = (
            checked(s),
            checked(s.model_copy(update={**dict(member), "mix": s.mix})),
        )
        problems += [
            replace(each, cause=f"mix.{name}: {each.cause}")
            for each in sorted(faults - known, key=str)
        ]
        notes += [
            (kind, f"mix.{name}: {text}")
            for kind, text in sorted(doubts - told)
            if not kind.startswith("unused")
        ]
    if problems:
        raise InputError(problems)
    return {NOTES: notes_of(notes)}


def check_external_study(settings: Study, **tables: pd.DataFrame) -> Frames:
    return each_case(_check, settings, **tables)


CHECK_EXTERNAL_STUDY = Step(
    check_external_study,
    inputs={**CHECK_STUDY.inputs, "criteria": ALL_WITH_ROW},
    settings=Study,
    rows_per_partition=1,
)
