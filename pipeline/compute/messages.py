"""Condenses what many cases say into a few lines that name the cases."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from specneed.pipeline.cache.slices import Labels
from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.labels import UNSTATED
from specneed.pipeline.schema.tables import BUCKET

_MOST_PER_KIND = 3
_MOST_ROWS = 10  # named for one fault


class Note(NamedTuple):
    scenario: str  # empty unless the study is a sweep
    case: str
    kind: str
    message: str


def describe_case(per: Sequence[str], labels: Labels) -> str:
    pairs = (pair for pair in zip(per, labels, strict=True) if pair[0] != BUCKET)
    return ", ".join(
        f"{name} {label}" for name, label in pairs if (name, label) not in UNSTATED.items()
    )


def in_places(places: Iterable[tuple[str, str]]) -> str:
    """The first (scenario, case), and how many more there are."""
    (scenario, case), *others = dict.fromkeys(places)
    first = ", ".join(part for part in (scenario and f"scenario {scenario}", case) if part)
    return f" ({first}{f', and {len(others)} more' if others else ''})" if first else ""


def condense_notes(notes: Iterable[Note]) -> list[str]:
    by_kind: dict[str, dict[str, list[tuple[str, str]]]] = {}
    for note in notes:
        by_kind.setdefault(note.kind, {}).setdefault(note.message, []).append(note[:2])
    lines = []
    for kind, messages in by_kind.items():
        shown = list(messages.items())[:_MOST_PER_KIND]
        lines += [message + in_places(places) for message, places in shown]
        if len(messages) > len(shown):
            more = len(messages) - len(shown)
            lines.append(f"{more} more warnings of the kind {kind!r} are in the table notes")
    return lines


def condense_problems(found: Iterable[tuple[str, str, Problem]]) -> list[Problem]:
    """From (scenario, case, problem)."""
    places: dict[Problem, list[tuple[str, str]]] = {}
    for scenario, case, problem in found:
        places.setdefault(problem, []).append((scenario, case))
    alike: dict[Problem, list[Problem]] = {}
    for problem, where in places.items():
        placed = replace(problem, cause=problem.cause + in_places(where))
        alike.setdefault(replace(placed, row=None, value=None), []).append(placed)
    return [problem for problems in alike.values() for problem in _first_rows(problems)]


def _first_rows(problems: Sequence[Problem]) -> list[Problem]:
    """One fault may show in every bucket of a large table."""
    ordered = sorted(problems, key=lambda problem: problem.row or 0)
    if len(ordered) <= _MOST_ROWS:
        return ordered
    more = replace(ordered[_MOST_ROWS], cause="more rows with this fault start here", value=None)
    return [*ordered[:_MOST_ROWS], more]
