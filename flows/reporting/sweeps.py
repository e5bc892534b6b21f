"""The scenarios of a sweep, side by side."""

from collections.abc import Iterator
from statistics import median
from typing import Any

from specneed.flows.audit.explaining import explanation_of
from specneed.flows.presenting.blocks import Chart, Section, Sheet
from specneed.flows.presenting.charts import MOST_BARS, MOST_SERIES, Mark, curves, levels, ranges
from specneed.flows.presenting.derivation import parts_chart
from specneed.flows.presenting.drawing import Drawing
from specneed.flows.presenting.formatting import is_number
from specneed.flows.presenting.scenarios import Scenarios
from specneed.flows.presenting.sheets import cut
from specneed.flows.presenting.trace import summed
from specneed.flows.presenting.view import View
from specneed.pipeline.schema.titles import with_unit

_MOST_KEYS = 6
_LONGEST_NAME = 90  # that a chart shows whole


def _lines(scenarios: Scenarios, series: Any, xlabel: str, mark: Mark | None) -> Drawing:
    from_zero = min(scenarios.values.values()) >= 0 and not scenarios.unit.startswith("dB")
    axis, ylim = with_unit(scenarios.title, scenarios.unit), (0 if from_zero else None, None)
    return curves(series, xlabel, axis, y_mark=mark, points=True, in_grey=True, ylim=ylim)


def _against_key(scenarios: Scenarios, key: str, mark: Mark | None) -> Iterator[Chart]:
    """A line for each choice of all else, if those are few; otherwise their spread."""
    wording, axis = scenarios.wording, with_unit(scenarios.title, scenarios.unit)
    groups: dict[Any, list[float]] = {}
    lines: dict[str, list[tuple[Any, float]]] = {}
    for name, figure in scenarios.values.items():
        others = dict(wording.swept[name])
        value = others.pop(key)
        label = value if is_number(value) else wording.choice(key, value)
        groups.setdefault(label, []).append(figure)
        rest = ", ".join(filter(None, [wording.own_name(name), wording.scenario(others)]))
        lines.setdefault(rest, []).append((label, figure))
    caption, spread = f"{scenarios.title} against {wording.key(key)}", ", over all else that varies"
    if len(groups) < 2:
        return
    if all(map(is_number, groups)):
        series: Any = {name: tuple(zip(*sorted(each), strict=True)) for name, each in lines.items()}
        if len(series) > MOST_SERIES:
            x, caption = sorted(groups), caption + spread
            picks: Any = {"most": max, "median": median, "least": min}
            series = {name: (x, [pick(groups[each]) for each in x]) for name, pick in picks.items()}
        yield Chart(caption, _lines(scenarios, series, wording.axis(key), mark))
    elif len(lines) > 1 and len(groups) <= MOST_BARS:
        spans = [(min(each), median(each), max(each)) for each in groups.values()]
        names = ("least to most", "median")
        yield Chart(caption + spread, ranges(list(groups), spans, names, axis, mark))


def _charts(scenarios: Scenarios) -> Iterator[Chart]:
    values, named, figures = scenarios.values, scenarios.wording.named, scenarios.figures
    axis, limits = with_unit(scenarios.title, scenarios.unit), set(map(scenarios.limit, values))
    limit = limits.pop() if len(limits) == 1 else None
    mark = None if limit is None else Mark(scenarios.limit_title, limit)
    labels = list(map(named, values))
    against = [c for key in scenarios.keys[:_MOST_KEYS] for c in _against_key(scenarios, key, mark)]
    yield from against
    intervals = list(map(scenarios.interval, scenarios.answers.values()))
    if len(values) <= MOST_BARS and (not against or max(map(len, labels)) <= _LONGEST_NAME):
        drawing = levels(
            labels, list(values.values()), axis, mark, intervals, scenarios.interval_title
        )
        yield Chart("The answer of each scenario", drawing)
    elif not against:
        ranked = {"": (range(1, len(values) + 1), sorted(values.values(), reverse=True))}
        drawing = _lines(scenarios, ranked, "Rank of the scenario", mark)
        yield Chart(f"The answer of each of the {len(values):,} scenarios", drawing)
    if len(values) > MOST_SERIES:
        return
    by_year = {
        named(name): ([row["year"] for row in rows], [row[figures.column] for row in rows])
        for name, rows in figures.by_scenario.items()
        if figures.keys == ["year"] and len(rows) > 1
    }
    if by_year:
        rows = figures.by_scenario.items()
        is_level = all(scenarios.limit(name, row) == limit for name, own in rows for row in own)
        yield Chart("By year", _lines(scenarios, by_year, "Year", mark if is_level else None))
    explained = {named(name): explanation_of(View(scenarios.run, name)) for name in values}
    parts = {name: summed(each.parts) for name, each in explained.items()}
    yield from parts_chart("What the answers are made of", parts, axis)


def comparison(scenarios: Scenarios) -> Section:
    several = len(scenarios.values) > 1
    return Section(
        "Scenarios compared", [*_charts(scenarios), scenarios.sheet()] if several else []
    )


def failures(scenarios: Scenarios) -> Section:
    rows = list(scenarios.failures.items())
    sheet = cut(Sheet("They are in no figure", ["scenario", "why"], rows), "the run's run.json")
    return Section("Scenarios that failed", [sheet] if rows else [])
