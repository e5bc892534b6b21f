"""A method's one answer. Every command that shows or analyses a figure takes it from here."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True, kw_only=True)
class Headline:
    """The rows of `table` that it `holds` are the figures, such as one for each year.

    The worst of them is the answer, so all of them must fit the limit.
    """

    table: str = "result"
    value: str = "spectrum_mhz"
    unrounded: str = ""  # a column with the same figure before any rounding up
    where: Mapping[str, str] = field(default_factory=dict, hash=False)  # picks the totals' rows
    # The label of rows that are only the yardstick of the others. An input that has this key is
    # varied one label at a time, since varying all its rows would move the yardstick too.
    without: Mapping[str, str] = field(default_factory=dict, hash=False)
    # `--scope` picks rows by their labels: in `table`, or else in this finer table, which has the
    # columns `value` and `unrounded` too.
    parts: str = ""
    across: str = ""  # a key whose labels become columns in the printed table
    better: Literal["lower", "higher"] = "lower"
    answer: Literal["worst", "best"] = "worst"  # the best, where they are alternatives
    # What the value is held against, if the method has it: a setting, or a column of the table.
    limit: str = "available_mhz"
    fits: str = ""  # a flag column that decides in place of the limit, where a total could hide
    fits_words: str = "the limit"  # what the answer then meets, in a sentence
    # For a random figure: a column whose three choices are surely fits, undecided, and surely
    # does not; and the setting with the confidence of "surely", in %.
    verdict: str = ""
    confidence: str = ""
    interval: tuple[str, ...] = ()  # the two columns with the ends of its 95 % interval
    # What "more traffic" means: the first of these that the study has values for. Each is a factor
    # on all of the traffic: a `scale` key, or a setting. `{KEY}` stands for the answer's label.
    traffic: tuple[str, ...] = ()
    # Settings, or TABLE.COLUMN, that are no inputs to vary unasked, such as a year or a seed.
    fixed: tuple[str, ...] = ()
    beside: tuple[str, ...] = ()  # columns that stand beside the value when scenarios are compared

    @property
    def sign(self) -> int:
        """Times this, a larger figure is a worse one."""
        return 1 if self.better == "lower" else -1

    def holds(self, row: Mapping[str, Any]) -> bool:
        return (
            row[self.value] is not None
            and all(row[key] == label for key, label in self.where.items())
            and not any(row[key] == label for key, label in self.without.items())
        )
