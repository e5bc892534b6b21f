"""Renders blocks as HTML: a whole report as one page, or a few of them for a notebook."""

import base64
import hashlib
from collections.abc import Callable, Sequence
from importlib.resources import files
from itertools import count, groupby
from typing import Any

from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from specneed.flows.presenting.blocks import Block, Chart, Text, Tile
from specneed.flows.presenting.drawing import inline_svg, plain
from specneed.flows.presenting.formatting import cell
from specneed.flows.presenting.wording import Grid, Strip, pieces
from specneed.flows.reporting.answers import scenarios_of
from specneed.flows.reporting.contents import Report
from specneed.flows.reporting.what_if import what_if
from specneed.pipeline.runs.stored import record_of

_MOST_LETTERS = 2_000  # of one text
_LONGEST_WORD = 24  # longer text wraps
_SENTENCE_LETTERS = 60
# Of a table on A4, which cannot scroll: in the usual type, and in smaller.
_LETTERS_PER_LINE, _SMALL_LETTERS_PER_LINE = 100, 130


def shown(value: Any) -> str:
    text = plain(cell(value))
    return text if len(text) <= _MOST_LETTERS else f"{text[:_MOST_LETTERS]}…"


def _read(name: str) -> str:
    return files("specneed.flows.reporting").joinpath(name).read_text(encoding="utf-8")


def _column_class(strip: Strip) -> str:
    is_long = max(map(len, strip.cells), default=0) > _LONGEST_WORD
    return "number" if strip.is_numeric else "prose" if is_long else "word"


def _is_wordy(grid: Grid) -> bool:
    """Whether sentences would lie beyond a phone's edge, and stretch the rows that it shows."""
    later = (text for strip in grid.strips[2:] for text in strip.cells)
    return not grid.levels and any(len(text) > _SENTENCE_LETTERS for text in later)


def _opening(blocks: Sequence[Block]) -> int:
    """How many of the blocks are the sentence and its tiles."""
    return next((i for i, b in enumerate(blocks) if not isinstance(b, Text | Tile)), len(blocks))


def render(template: str, report: Report, picture: Callable[[Chart], Markup], **names: Any) -> str:
    environment = Environment(
        loader=FunctionLoader(_read),
        autoescape=True,
        undefined=StrictUndefined,
        # Every value passes here, and is escaped afterwards unless it is Markup.
        finalize=lambda value: value if isinstance(value, Markup) else shown(value),
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["column_class"] = _column_class
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment.get_template(template).render(
        report=report,
        picture=picture,
        grouped=lambda blocks: [
            (kind.__name__, list(group)) for kind, group in groupby(blocks, type)
        ],
        grids=lambda sheet: pieces(report.wording.grid(sheet), _SMALL_LETTERS_PER_LINE),
        is_wide=lambda grid: grid.width > _LETTERS_PER_LINE,
        is_wordy=_is_wordy,
        **names,
    )


def render_page(report: Report) -> str:
    run, charts, script = report.view.run, count(1), _read("what_if.js")
    has_choices = record_of(run)["kind"] == "run" and len(report.wording.swept) > 1
    return render(
        "page.html",
        report,
        lambda chart: Markup(inline_svg(chart.drawing, f"c{next(charts)}-", chart.caption)),
        style=Markup(_read("page.css")),
        warnings=len(run.warnings),
        opening=_opening,
        what_if=has_choices and what_if(scenarios_of(run), report.view.scenario),
        script=Markup(script),
        script_digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
