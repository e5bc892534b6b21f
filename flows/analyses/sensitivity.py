"""Ranks the inputs by their effect on the result, varying one at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from specneed.flows.analyses.probe import Analysis, Outcome, Probe, Variation
from specneed.flows.presenting.formatting import number
from specneed.pipeline.inputs.loading import chunks_of
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.tables import Column, Table, label
from specneed.pipeline.study.edits import ACTIONS, NUDGE
from specneed.pipeline.study.layers import flattened

_DECIBELS = (
    "_db",
    "_dbi",
    "_dbm",
    "_dbw",
    "_dbm_mhz",
    "_dbm_per_mhz",
)  # a percentage means nothing
# They change only a simulation's noise, or which years there are.
_NOT_INPUTS = ("seed", "snapshots", "first_year", "last_year")


class Lever(NamedTuple):
    name: str
    step: str
    down: Variation
    up: Variation


def _steps(name: str, whole: bool, step_pct: float) -> tuple[str, list[tuple[float, float]]]:
    """The step in words, and (factor, shift) down and up."""
    if whole or name.endswith(_DECIBELS):
        return "±1" if whole else "±1 dB", [(1, -1), (1, 1)]
    return f"±{step_pct:g} %", [(1 - step_pct / 100, 0), (1 + step_pct / 100, 0)]


def _lever(probe: Probe, key: str, step_pct: float) -> Lever:
    action, _, path = key.partition(".")
    if action not in ACTIONS:
        value = probe.setting(key)
        if type(value) not in (int, float):
            raise InputError(f"{key} has no number to vary")
        words, steps = _steps(key, probe.is_whole(key), step_pct)
        return Lever(key, words, *({key: value * factor + shift} for factor, shift in steps))
    edit = probe.edit(f"scale.{path}", 1)
    words, steps = _steps(key, probe.is_whole(f"set.{path}"), step_pct)
    return Lever(path, words, *({key: replace(edit, action=NUDGE, value=step)} for step in steps))


def _numeric_inputs(probe: Probe) -> Iterator[str]:
    for name in probe.scenario.inputs:
        data = probe.base.members[0].tables[name]
        for column in data.table.columns:
            if column.key or column.kind not in ("number", "integer"):
                continue
            if not any(rows[column.name].null_count < len(rows) for rows in chunks_of(data)):
                continue
            if column.shared_among:
                labels = (rows[column.shared_among].to_pylist() for rows in chunks_of(data))
                for text in dict.fromkeys(each for part in labels for each in part):
                    yield f"scale.{name}.{text}.{column.name}"
            else:
                yield f"scale.{name}.{column.name}"
    for key, value in flattened(probe.scenario.plain_settings):
        if type(value) in (int, float) and key.rpartition(".")[2] not in _NOT_INPUTS:
            yield key


def _table(probe: Probe) -> Table:
    def changes(prefix: str, doc: str) -> list[Column]:
        return [
            probe.column(f"{prefix}down", f"Change {doc}, with the input lowered", nullable=True),
            probe.column(f"{prefix}up", f"Change {doc}, with the input raised", nullable=True),
            probe.column(f"{prefix}swing", f"From the least to the most {doc}"),
        ]

    return Table(
        "result",
        "Change of the result when one input is lowered or raised",
        (
            Column("rank", "integer"),
            label("input", "Table and column, or setting"),
            Column("step", "text", doc="How far it was varied"),
            *changes("", "of the result"),
            *changes("unrounded_", "without rounding up"),
        ),
    )


def _changes(base: Sequence[float], sides: Sequence[Any]) -> list[float | None]:
    """Down, up and swing; first of the figure, then of the unrounded one."""
    row: list[float | None] = []
    for index, value in enumerate(base):
        changes = [side[index] - value if side else None for side in sides]
        changes = [0.0 if c and abs(c) <= 1e-9 * abs(value) else c for c in changes]
        known = [0.0, *filter(None, changes)]
        row += [*changes, max(known) - min(known)]
    return row


def _refusals(lever: Lever, sides: Sequence[Outcome]) -> list[str]:
    failed = [way for way, side in zip(("lowered", "raised"), sides, strict=True) if side.failure]
    reason = next((side.failure for side in sides if side.failure), "")
    return [f"{lever.name} cannot be {' or '.join(failed)}: {reason}"] if failed else []


def prepare(
    probe: Probe, vary: Sequence[str], step_pct: float, year: int | None
) -> Callable[[], Analysis]:
    if not 0 < step_pct < 100:
        raise InputError("the step must be between 0 and 100 %")
    levers = [_lever(probe, key, step_pct) for key in dict.fromkeys(vary or _numeric_inputs(probe))]

    def analyse() -> Analysis:
        from specneed.flows.presenting.tornado import tornado_svg

        baseline = probe.baseline()
        labels = max(
            reversed(probe.in_year(baseline, year)), key=lambda each: baseline.figures[each]
        )
        base = baseline.figures[labels]
        outcomes = probe.evaluate([side for lever in levers for side in (lever.down, lever.up)])
        rows, limited, left_out, idle = [], [], [], []
        for lever, *sides in zip(levers, outcomes[::2], outcomes[1::2], strict=True):
            if all(side.failure for side in sides):
                left_out += _refusals(lever, sides)
                continue
            changes = _changes(base, [side.figures.get(labels) for side in sides])
            if not vary and not any(changes):
                idle.append(lever.name)
                continue
            limited += _refusals(lever, sides)
            limited += [
                f"With {lever.name} varied: {text}" for s in sides for text in s.new_warnings
            ]
            rows.append([lever.name, lever.step, *changes])
        if vary and left_out:
            raise InputError(left_out[0])
        rows.sort(key=lambda row: (-float(f"{row[4]:.9g}"), -row[7]))  # type: ignore[operator]
        table = _table(probe)
        ranked = [[rank, *row] for rank, row in enumerate(rows, 1)]
        frame = pd.DataFrame(ranked, columns=list(table.by_name))
        frame = frame.astype(dict.fromkeys(frame.columns[3:], float))
        figure = (
            f"{probe.describe(labels)}: {number(base[0])} {probe.unit}, unrounded {number(base[1])}"
        )
        chart = tornado_svg(frame, figure, probe.unit)
        findings = [f"Changes are from the figure for {figure}.", *dict.fromkeys(limited)]
        if any(key.endswith("snapshots") for key, _ in flattened(probe.scenario.plain_settings)):
            left_out.append("small changes may be the simulation's noise; compare another seed")
        if idle:
            findings.append(f"No effect at this step (a 0 stays 0): {', '.join(idle)}.")
        return Analysis([(table, frame)], findings, left_out, {"tornado.svg": chart})

    return analyse
