"""What a method says of one scenario: its answer in brief, and what its sections are given."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from specneed.flows.presenting.blocks import Sheet, Tile
from specneed.flows.presenting.headline import Figures
from specneed.flows.presenting.trace import Explanation
from specneed.flows.presenting.view import View
from specneed.pipeline.schema.titles import Titles


class Summary(NamedTuple):
    """The terminal, the page and the documents all open with this."""

    sentence: str  # the answer, fit to be quoted on its own
    tiles: Sequence[Tile] = ()  # beside the headline figure, such as a verdict
    sheets: Sequence[Sheet] = ()  # shown in place of the table `result`
    remarks: Sequence[str] = ()  # what decided the answer, and what qualifies it


class Subject(NamedTuple):
    """What the sections of a report are about."""

    view: View
    explanation: Explanation
    figures: Figures
    compared: Mapping[str, str]  # the scenarios that one chart can hold, with their labels
    titles: Titles
