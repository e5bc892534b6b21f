"""What a page is made of. All text here is plain; the template escapes it."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from specneed.flows.presenting.drawing import Drawing

Tone = Literal["", "good", "bad", "lead"]  # the lead is the answer's sentence


class Tile(NamedTuple):
    """One figure of the answer."""

    value: str
    unit: str
    label: str
    tone: Tone = ""


class Text(NamedTuple):
    text: str
    tone: Tone = ""


class Items(NamedTuple):
    lines: Sequence[str]
    rest: str = ""  # says what was left out


class Chart(NamedTuple):
    caption: str
    drawing: "Drawing"


class Sheet(NamedTuple):
    """A table. Headers and labels may be identifiers, and numbers raw: people get them worded."""

    caption: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]
    units: Mapping[str, str] = {}
    rest: str = ""
    levels: Sequence[int] = ()  # how far each row is indented
    keys: Sequence[str] = ()  # the headers that tell its rows apart
    table: str = ""  # whose columns the headers are
    titles: Mapping[str, str] = {}  # of headers that the method does not know
    digits: int = 3  # significant ones; 0 for figures that were typed


Block = Tile | Text | Items | Chart | Sheet


class Section(NamedTuple):
    title: str
    blocks: Sequence[Block]
