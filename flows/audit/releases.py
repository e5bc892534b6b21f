"""What has changed since an older run was made, and which correction explains a difference."""

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from typing import Any

from specneed.flows.methods.registry import find_method, headline_of
from specneed.flows.presenting.view import View
from specneed.pipeline.runs.stored import RECORD, Run, record_of
from specneed.pipeline.schema.corrections import SHARED, Correction
from specneed.pipeline.schema.headline import Headline


class _OlderScenario(View):
    @property
    def record(self) -> Mapping[str, Any]:
        return record_of(self.run)

    @cached_property
    def headline(self) -> Headline:
        return headline_of(self.run)


def step_codes(run: Run) -> dict[str, str]:
    return {step["name"]: step["code"] for step in run.steps}


def same_release(a: Run, b: Run) -> bool:
    """By what they were computed with, since a version's number can stay while its code changes."""
    first, second = (record_of(run).get("corrections") for run in (a, b))
    codes = step_codes(b)
    return first == second and all(codes.get(k, code) == code for k, code in step_codes(a).items())


def _applies(correction: Correction, run: Run) -> bool:
    names = (each["name"] for each in record_of(run)["scenarios"] if not each["failure"])
    try:
        return any(correction.applies(_OlderScenario(run, name)) for name in names)
    except (LookupError, TypeError, ValueError):  # it lacks what the correction is about
        return False


def corrections_since(run: Run) -> list[Correction]:
    """Those that the run was made without, and that could touch it."""
    record = record_of(run)
    return [
        each
        for each in (*SHARED, *find_method(run.method).for_keys(record["inputs"]).corrections)
        if each.name not in record.get("corrections", ())
        and record["kind"] in each.kinds
        and _applies(each, run)
    ]


def explaining(
    run: Run, since: Sequence[Correction], differing: Collection[str]
) -> list[Correction]:
    """The corrections that move the tables that differ; none unless one moves the first of them."""
    record, moved = record_of(run), {*differing} - {RECORD}
    if record["kind"] != "run" and moved & {*run.tables}:
        # An analysis keeps no table of the steps, and whatever moves one of those moves its own.
        moved |= {table for each in since for table in each.tables} - {"inputs", "all"}
    found = [each for each in since if moved.intersection(each.tables)]
    steps = [step["name"] for step in run.steps]
    made_by = {name: entry["step"] for name, entry in record["tables"].items() if "step" in entry}
    first_step = min((made_by[name] for name in moved & {*made_by}), key=steps.index, default=None)
    first = {name for name in moved if made_by.get(name) == first_step} - {"inputs"}
    covered = {table for each in found for table in each.tables}
    explained = (not first or first & covered) and ("inputs" not in moved or "inputs" in covered)
    return found if explained else []


def described(correction: Correction) -> str:
    return f"the correction {correction.name}: {correction.text}"
