"""Declarations of a method and its steps. The runner needs nothing else."""

import importlib
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from specneed.pipeline.schema.corrections import Correction
from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.settings import Settings
from specneed.pipeline.schema.tables import ROW, Table

# A stage may also return a frame under this name, with the columns `case`, `kind` and `message`.
# These become the run's warnings; the first few of each kind are shown.
NOTES = "notes"
Frames = dict[str, pd.DataFrame]
ALL = ("*",)  # of a table's columns
ALL_WITH_ROW = (*ALL, ROW)


@dataclass(frozen=True)
class Step:
    """One cached task: a stage, and the tables that it takes and gives.

    The stage is called as `stage(**frames)`, plus `settings=` if it has a model, on a batch of
    cases that share their settings. A case is one scenario's rows for one value of `per`; each
    frame has a `case` column, counted from 0. The first input decides which cases exist. An input
    that is sliced more finely than `per` is gathered, a coarser one is repeated for each case.
    Parameter rows are resolved for each region and year of the first input, if it is so sliced.

    The stage returns a frame for each of `outputs`, with `case`; the runner fills in the columns
    of `per`. A case's rows must not depend on the rest of the batch. An output replaces an
    earlier table of the same name for later steps.
    """

    stage: Callable[..., Frames]
    _: KW_ONLY
    # Table name -> the columns that are used, or ALL. Keys always come along, except
    # that naming just a sliced table's `per` gives one row of labels for each slice.
    inputs: Mapping[str, tuple[str, ...]] = field(hash=False)
    outputs: tuple[Table, ...] = ()
    per: tuple[str, ...] = ()  # without it, a scenario is one case
    settings: type[Settings] | None = None  # its fields are picked by name from the study's
    equations: str = ""
    when: str = ""  # runs only if the study has this input table
    unless: str = ""  # runs only if it has not
    # Inputs from a step that may not run; the stage then gets an empty frame.
    if_made: tuple[Table, ...] = ()
    rows_per_partition: int = 120_000  # of the first input; fewer if a row is costly
    warm_up: Callable[[], object] | None = None  # loads compiled code, while a large input is read
    block: str = ""  # set by `within`

    @property
    def name(self) -> str:
        return self.qualified(self.stage.__name__)

    def qualified(self, name: str) -> str:
        """The study's name for one of this step's tables."""
        return f"{self.block}_{name}" if self.block else name

    def attributed(self, message: str) -> str:
        """A stage in a block names settings and tables without the block's prefix."""
        return f"in the {self.block}: {message}" if self.block else message

    def applies(self, given: Collection[str]) -> bool:
        return (not self.when or self.when in given) and self.unless not in given

    def within(self, block: str, when: str) -> "Step":
        """This step inside another method: its settings under `block`, its tables `block_NAME`.

        If the outer method has no such settings, the step's defaults hold.
        """
        return replace(self, block=block, when=when)


@dataclass(frozen=True)
class Block:
    """Another method inside this one. Only a study that names it pays for importing it."""

    name: str  # its settings and config groups stand under this key, and its tables are name_TABLE
    method: str  # whose config groups it has
    when: str  # the input table that links it to the outer method
    module: str  # its METHOD is the outer method with the block's settings, inputs and steps

    def is_named_in(self, key: str) -> bool:
        return any(f"{part}_".startswith(f"{self.name}_") for part in key.split("."))


@dataclass(frozen=True)
class Refinement:
    """What a method makes of one scenario's result, while a run seeks a surer one."""

    progress: str  # one line for the user, such as the interval so far
    # Top-level settings with which to compute the scenario again; none if the result stands.
    changes: Mapping[str, Any] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True)
class Method:
    """A methodology: its settings, inputs and steps. One step must give the table `result`."""

    name: str
    title: str
    settings: type[Settings]
    inputs: tuple[Table, ...]
    steps: tuple[Step, ...]
    # Cheap steps that run before anything starts, for faults across rows and tables. They raise
    # CaseError or return notes.
    checks: tuple[Step, ...] = ()
    headline: Headline = field(default_factory=Headline)
    # For a method whose answer depends on the study. It takes the settings and the tables' names.
    pick_headline: Callable[[Any, Collection[str]], Headline] | None = None
    groups: Mapping[str, str | None] = field(default_factory=dict, hash=False)  # default options
    # Takes the settings as given. Gives the sources of any presets that these name themselves.
    preset_sources: Callable[[Mapping[str, Any]], Mapping[str, str]] = lambda _: {}
    corrections: tuple[Correction, ...] = ()
    # Takes the settings, what is `Given` and each edited TABLE.COLUMN. Gives a
    # Problem, or the text of a warning, for what would have no effect.
    review: Callable[..., Iterable[Problem | str]] | None = None
    # Takes a scenario's settings, and a function that reads one of its computed tables. None means
    # that the study asks for no refinement. The run stores the settings that it ended with.
    refine: Callable[[Any, Callable[[str], pd.DataFrame]], Refinement | None] | None = None
    one_of: tuple[tuple[str, ...], ...] = ()  # a study gives exactly one input of each tuple
    # If no input is streamed by region and year: the parameter tables that name them. Steps then
    # take the table `cases` as their first input.
    cases_from: tuple[str, ...] = ()
    block: Block | None = None
    example: str = ""  # that `init` copies, if none has the method's name

    def for_keys(self, keys: Iterable[str]) -> "Method":
        """The method with its block, if any of a study's keys or tables names that."""
        if self.block is None or not any(map(self.block.is_named_in, keys)):
            return self
        extended: Method = importlib.import_module(self.block.module).METHOD
        return extended

    def headline_for(self, settings: Settings, given: Collection[str]) -> Headline:
        return self.pick_headline(settings, given) if self.pick_headline else self.headline

    @cached_property
    def input_by_name(self) -> dict[str, Table]:
        return {table.name: table for table in self.inputs}
