"""Ranks the inputs by their effect on the result, varying one at a time."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from specneed.flows.analyses.figures import Figure, Labels, Question
from specneed.flows.analyses.probe import Analysis, Outcome, Probe, Variation, framed
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.tables import Column, label
from specneed.pipeline.study.edits import ACTIONS, NUDGE

_DECIBELS = re.compile(r"_db[a-z]?(_[a-z0-9_]+)?$")  # a percentage of them means nothing
# In any method they change only a simulation's noise, or which years there are.
_FIXED = ("seed", "snapshots", "first_year", "last_year")


class Lever(NamedTuple):
    key: str
    name: str
    step: str
    down: Variation
    up: Variation


class Effect(NamedTuple):
    lever: Lever
    sides: tuple[Outcome, Outcome]
    # Down, up and swing; first of the figure, then of the unrounded one. NaN where it has none.
    changes: list[float]

    @property
    def matters(self) -> bool:
        return bool(self.changes[2] or self.changes[5])


def in_decibels(key: str) -> bool:
    return bool(_DECIBELS.search(key))


def _steps(key: str, whole: bool, step_pct: float) -> tuple[str, list[tuple[float, float]]]:
    """The step in words, and (factor, shift) down and up."""
    if whole or in_decibels(key):
        return "±1" if whole else "±1 dB", [(1, -1), (1, 1)]
    return f"±{step_pct:g} %", [(1 - step_pct / 100, 0), (1 + step_pct / 100, 0)]


def _short(value: float) -> float:
    """As a user would type it: 104.5, not 104.50000000000001."""
    return value if isinstance(value, int) else float(f"{value:.14g}")


def _lever(probe: Probe, key: str, step_pct: float) -> Lever:
    action, _, path = key.partition(".")
    if action not in ACTIONS:
        value = probe.setting(key)
        if type(value) not in (int, float):
            raise InputError(f"{key} has no number to vary")
        words, steps = _steps(key, probe.is_whole(key), step_pct)
        return Lever(
            key, key, words, *({key: _short(value * factor + shift)} for factor, shift in steps)
        )
    edit = probe.edit(f"scale.{path}", 1)
    words, steps = _steps(key, probe.is_whole(f"set.{path}"), step_pct)
    sides = ({key: replace(edit, action=NUDGE, value=step)} for step in steps)
    return Lever(edit.key, path, words, *sides)


def _numeric_inputs(probe: Probe) -> Iterator[str]:
    for name in probe.scenario.inputs:
        table = probe.study.method.input_by_name[name]
        yardstick = next((key for key in probe.question.headline.without if key in table.keys), "")
        for column in table.columns:
            if column.key or column.kind not in ("number", "integer"):
                continue
            if probe.cells(name, column.name):
                apart = column.shared_among or yardstick
                for text in probe.cells(name, apart) if apart else [None]:
                    yield ".".join(["scale", name, *[str(text)] * bool(apart), column.name])
    yield from (key for key, value in probe.settings.items() if type(value) in (int, float))


def levers_of(probe: Probe, vary: Sequence[str], step_pct: float) -> list[Lever]:
    """Those asked for, or else every numeric column and setting that is an input."""
    fixed = tuple(f".{name}" for name in (*_FIXED, *probe.question.headline.fixed))
    keys = vary or [key for key in _numeric_inputs(probe) if not f".{key}".endswith(fixed)]
    return list({(lever := _lever(probe, key, step_pct)).key: lever for key in keys}.values())


def _changes(base: Figure, sides: Sequence[Figure | None]) -> list[float]:
    row: list[float] = []
    for name in ("value", "unrounded"):
        own = getattr(base, name)
        changes = [getattr(side, name) - own if side else math.nan for side in sides]
        changes = [0.0 if abs(change) <= 1e-9 * abs(own) else change for change in changes]
        known = [0.0, *(change for change in changes if not math.isnan(change))]
        row += [*changes, max(known) - min(known)]
    return row


def ranked(probe: Probe, levers: Sequence[Lever], labels: Labels, base: Figure) -> list[Effect]:
    """The largest swing first. The swing without rounding breaks ties."""
    outcomes = probe.evaluate([side for lever in levers for side in (lever.down, lever.up)])
    effects = [
        Effect(lever, (down, up), _changes(base, [side.figures.get(labels) for side in (down, up)]))
        for lever, down, up in zip(levers, outcomes[::2], outcomes[1::2], strict=True)
    ]
    return sorted(effects, key=lambda each: (-float(f"{each.changes[2]:.9g}"), -each.changes[5]))


def _columns(question: Question) -> Iterator[Column]:
    yield Column("rank", "integer", title="Rank")
    yield label("input", "Table and column, or setting", title="Input")
    yield Column("step", "text", title="Step", doc="How far it was varied")
    for prefix, title, doc in (
        ("", "", "of the result"),
        ("unrounded_", ", unrounded", "without rounding up"),
    ):
        yield question.column(
            f"{prefix}down", f"Lowered{title}", f"Change {doc}, with the input lowered"
        )
        yield question.column(
            f"{prefix}up", f"Raised{title}", f"Change {doc}, with the input raised"
        )
        yield question.column(
            f"{prefix}swing", f"Swing{title}", f"From the least to the most {doc}"
        )


def _refusals(effect: Effect) -> list[str]:
    failed = {
        way: side.failure for way, side in zip(("lowered", "raised"), effect.sides, strict=True)
    }
    ways = " or ".join(way for way, reason in failed.items() if reason)
    return [
        f"{effect.lever.name} cannot be {ways}: {failed['lowered'] or failed['raised']}"
    ] * bool(ways)


def _answer(question: Question, figure: str, effects: Sequence[Effect]) -> str:
    moving = [effect for effect in effects if effect.matters]
    if not moving:
        return f"{figure}, and none of the inputs that were varied moves it."
    index = 2 if moving[0].changes[2] else 5
    named = [
        f"{question.titles.key(lever.key)} {lever.step} (by {question.amount(changes[index])})"
        for lever, _, changes in moving[:3]
        if changes[index]
    ]
    swings = (
        "it swings most" if index == 2 else "no step moves it, but before rounding it swings most"
    )
    return f"{figure}; {swings} with {', then '.join(named)}."


def prepare(
    probe: Probe, vary: Sequence[str], step_pct: float, year: int | None
) -> Callable[[], Analysis]:
    if not 0 < step_pct < 100:
        raise InputError("the step must be between 0 and 100 %")
    levers, question = levers_of(probe, vary, step_pct), probe.question

    def analyse() -> Analysis:
        from specneed.flows.presenting.tornado import tornado_svg

        figures = question.in_year(probe.baseline(), year)
        labels = question.answer(figures)
        base = figures[labels]
        shown, limited, left_out, idle = [], [], [], []
        for effect in ranked(probe, levers, labels, base):
            name = effect.lever.name
            if all(side.failure for side in effect.sides):
                left_out += _refusals(effect)
            elif vary or effect.matters:
                shown.append(effect)
                limited += _refusals(effect)
                limited += [
                    f"With {name} varied: {w}" for s in effect.sides for w in s.new_warnings
                ]
            else:
                idle.append(name)
        if vary and left_out:
            raise InputError(left_out[0])
        rows = [[rank, e.lever.name, e.lever.step, *e.changes] for rank, e in enumerate(shown, 1)]
        doc = "Change of the result when one input is lowered or raised"
        table, frame = framed("result", doc, list(_columns(question)), rows)
        figure = f"{question.describe(labels)} is {question.amount(base.value)}"
        findings = [_answer(question, figure, shown)]
        if abs(base.unrounded - base.value) > 0:
            findings.append(f"Without rounding up it is {question.amount(base.unrounded)}.")
        findings += dict.fromkeys(limited)
        if any(key.endswith("snapshots") for key in probe.settings):
            left_out.append("small changes may be the simulation's noise; compare another seed")
        if idle:
            findings.append(f"No effect at this step (a 0 stays 0): {', '.join(idle)}.")
        titled = frame.assign(input=[question.titles.key(each.lever.key) for each in shown])
        chart = tornado_svg(titled, figure, question.unit)
        return Analysis([(table, frame)], findings, left_out, {"tornado.svg": chart})

    return analyse
