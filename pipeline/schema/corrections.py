"""Corrections that move a figure. `verify` names the one that explains an older run's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Correction:
    """A run records the names of those that it was made with, so a name never changes."""

    name: str
    text: str  # a sentence or two: what was wrong, and what holds now
    # The tables in which the difference first shows, in the order of the steps. `inputs` stands
    # for any input as it was read.
    tables: tuple[str, ...]
    kinds: tuple[str, ...] = ("run", "sensitivity", "uncertainty", "solve")  # of runs that it moves
    # Takes the View of a scenario of the older run, and says whether the fault could touch it.
    applies: Callable[[Any], bool] = lambda _: True


SHARED: tuple[Correction, ...] = ()  # of code that every method uses
