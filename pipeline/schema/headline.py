"""A method's one answer. Every command that shows or analyses a figure takes it from here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class Headline:
    table: str = "result"
    value: str = "spectrum_mhz"
    unrounded: str = ""  # a column with the same figure before any rounding up
    where: Mapping[str, str] = field(default_factory=dict, hash=False)  # picks the totals' rows
    across: str = ""  # a key whose labels become columns in the printed table
    better: Literal["lower", "higher"] = "lower"
    # What the value is held against, if the method has it: a setting, or a column of the table.
    limit: str = "available_mhz"
    beside: tuple[str, ...] = ()  # columns that stand beside the value when scenarios are compared
