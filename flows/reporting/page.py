"""Puts a run's sections in order, and renders them as one page."""

from importlib.resources import files
from itertools import count
from typing import Any

from jinja2 import Environment, StrictUndefined
from markupsafe import Markup

from specneed.flows.audit.explaining import pick_scenario
from specneed.flows.methods.registry import find_method
from specneed.flows.presenting.blocks import Section
from specneed.flows.presenting.drawing import Drawing, inline_svg, one_palette, plain
from specneed.flows.presenting.formatting import cell
from specneed.flows.presenting.view import View
from specneed.flows.reporting import provenance
from specneed.flows.reporting.analyses import SECTIONS_OF_KIND
from specneed.flows.reporting.columns import pieces
from specneed.flows.reporting.studies import study_sections
from specneed.pipeline.runs.stored import COMPUTED, Run, record_of

_MOST_LETTERS = 2_000  # of one text


def _sections(run: Run) -> list[Section]:
    kind = record_of(run)["kind"]
    if kind == "run":
        view, sections = study_sections(run)
    else:
        sections = list(SECTIONS_OF_KIND[kind](run))
        view = View(run, pick_scenario(run, None) if kind in COMPUTED else "")
    sections.append(provenance.warnings(run))
    if kind in COMPUTED:
        sections.append(provenance.inputs(view))
    return [each for each in [*sections, provenance.provenance(run)] if each.blocks]


def _shown(value: Any) -> str:
    """Every value passes here, and is escaped afterwards unless it is Markup."""
    if isinstance(value, Markup):
        return value
    text = plain(cell(value))
    return text if len(text) <= _MOST_LETTERS else f"{text[:_MOST_LETTERS]}…"


def render_page(run: Run) -> str:
    charts = count(1)

    def svg(drawing: Drawing) -> Markup:
        return Markup(inline_svg(drawing, f"c{next(charts)}-"))

    def read(name: str) -> str:
        return files("specneed.flows.reporting").joinpath(name).read_text(encoding="utf-8")

    environment = Environment(
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    with one_palette():
        sections = _sections(run)
    record, method = record_of(run), find_method(run.method)
    return environment.from_string(read("page.html")).render(
        title=record.get("title") or f"Run {run.id}",
        method=method.title,
        kind=record["kind"],
        created=record["created"],
        run=run,
        sections=sections,
        style=Markup(read("page.css")),
        svg=svg,
        pieces=pieces,
        kind_of=lambda block: type(block).__name__,
    )
