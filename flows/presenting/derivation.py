"""Why the figure is what it is: its parts as a waterfall, and its trace."""

from collections.abc import Mapping

from specneed.flows.presenting.blocks import Block, Chart, Section, Sheet
from specneed.flows.presenting.charts import MOST_BARS, MOST_SERIES, bars, waterfall
from specneed.flows.presenting.formatting import amount
from specneed.flows.presenting.trace import Explanation, summed
from specneed.pipeline.schema.titles import Titles, capitalised, words

_MOST_LINES = 80


def few(parts: Mapping[str, float]) -> Mapping[str, float]:
    if len(parts) <= MOST_BARS:
        return parts
    ranked = sorted(parts, key=lambda name: -abs(parts[name]))
    kept, others = ranked[: MOST_BARS - 1], ranked[MOST_BARS - 1 :]
    rest = {f"{len(others)} smaller parts": sum(parts[name] for name in others)}
    return {name: parts[name] for name in kept} | rest


def _waterfall_chart(explanation: Explanation) -> Chart:
    figure = explanation.lines[0]
    parts = {capitalised(name): value for name, value in few(summed(explanation.parts)).items()}
    drawing = waterfall(parts, capitalised(figure.quantity), figure.unit)
    return Chart(f"The parts that add up to {amount(figure.value, figure.unit)}", drawing)


def parts_chart(caption: str, rows: Mapping[str, Mapping[str, float]], unit: str) -> list[Chart]:
    """The same parts in several rows, if that is few enough to tell apart."""
    names = list(dict.fromkeys(name for parts in rows.values() for name in parts))
    if not (1 < len(rows) <= MOST_BARS and 1 < len(names) <= MOST_SERIES):
        return []
    series = {
        capitalised(name): [parts.get(name, 0.0) for parts in rows.values()] for name in names
    }
    return [Chart(caption, bars(list(rows), series, unit))]


def derivation(explanation: Explanation, titles: Titles | None = None) -> Section:
    """`titles` name the terms."""
    blocks: list[Block] = []
    if len(summed(explanation.parts)) > 1:
        terms = {
            titles.label("term", term) if titles else words(term): summed(
                part for part in explanation.parts if part.term == term
            )
            for term in dict.fromkeys(part.term for part in explanation.parts)
        }
        blocks.append(_waterfall_chart(explanation))
        blocks += parts_chart("The parts of each term", terms, explanation.lines[0].unit)
    lines = explanation.lines[:_MOST_LINES]
    more = len(explanation.lines) - len(lines)
    trace = Sheet(
        "Each figure follows from the indented lines below it",
        ["Quantity", "Value", "unit", "Eq.", "How"],
        [[each.quantity, each.value, each.unit, each.equation, each.detail] for each in lines],
        rest=f"`specneed explain` prints {more:,} more lines." * (more > 0),
        levels=[each.level for each in lines],
        digits=4,
    )
    return Section("Why this figure", [*blocks, trace])
