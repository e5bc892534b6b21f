"""What a method's review learns of a scenario: which of its values are the user's own."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Origin:
    """Where an input table comes from."""

    is_default: bool  # a default table or an unchanged copy of one, before `set` and `scale`
    source: str  # as the study or the default states it; may be empty
    edited: frozenset[str]  # the columns that `set` and `scale` name
    edits: tuple[tuple[tuple[str, ...], str], ...]  # the labels and the column of each
    rows: Callable[[], pd.DataFrame]  # after the edits; empty if it is streamed or has problems


@dataclass(frozen=True)
class Given(Mapping[str, Origin]):
    """A scenario's input tables by name, and the settings that the user wrote."""

    tables: Mapping[str, Origin]
    stated: frozenset[str]  # dotted keys; not those of a shipped option, nor defaults

    def __getitem__(self, name: str) -> Origin:
        return self.tables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.tables)

    def __len__(self) -> int:
        return len(self.tables)
