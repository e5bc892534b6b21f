"""What the what-if panel picks from: every scenario, already computed and worded."""

from collections.abc import Iterator, Sequence
from typing import Any

from specneed.flows.audit.explaining import explanation_of
from specneed.flows.presenting.charts import MOST_BARS
from specneed.flows.presenting.derivation import few
from specneed.flows.presenting.drawing import plain
from specneed.flows.presenting.formatting import earned, is_number
from specneed.flows.presenting.scenarios import Scenarios
from specneed.flows.presenting.trace import Explanation, summed
from specneed.flows.presenting.view import View
from specneed.flows.reporting.answers import answer_tiles, scenario_summary
from specneed.pipeline.compute.messages import Note, condense_notes
from specneed.pipeline.schema.titles import Titles, capitalised, with_unit

_MOST_LETTERS_OF_REMARKS = 2_000_000  # over all scenarios, so that the page can still be mailed
_MOST_LETTERS = 600  # of one text
_MOST_WARNINGS = 3
# A caption, a kind, and rows of a label, a value, that value in words, and its limit.
_Chart = tuple[str, str, Sequence[tuple[str, float, str, float | None]]]


class _Texts(dict[str, int]):
    """Scenarios share most of their words, so each text is stored once, and named by its place."""

    def __call__(self, text: str) -> int:
        text = plain(text if len(text) <= _MOST_LETTERS else f"{text[:_MOST_LETTERS]}…")
        return self.setdefault(text, len(self))


def _controls(scenarios: Scenarios) -> Iterator[tuple[dict[str, Any], dict[str, int]]]:
    """Each control, and where each scenario stands on it."""
    wording = scenarios.wording
    own = {name: wording.own_name(name) for name in wording.swept}
    axes = [("", own)] if any(own.values()) else []
    axes += [(key, {name: wording.swept[name][key] for name in own}) for key in scenarios.keys]
    for key, chosen in axes:
        values = list({repr(value): value for value in chosen.values()}.values())
        is_slider = all(map(is_number, values))
        values = sorted(values) if is_slider else values
        places = {repr(value): place for place, value in enumerate(values)}
        control = {
            "key": key,
            "title": plain(wording.key(key)) if key else "Scenario",
            "choices": [plain(wording.choice(key, value)) for value in values],
            "is_slider": is_slider,
        }
        yield control, {name: places[repr(value)] for name, value in chosen.items()}


def _figures(scenarios: Scenarios, name: str) -> Iterator[_Chart]:
    figures, sign = scenarios.figures, scenarios.headline.sign
    rows = figures.by_scenario.get(name, [])
    if len(rows) > 1:
        worst = sorted(rows, key=lambda row: -sign * row[figures.column])[:MOST_BARS]
        keys = " and ".join(scenarios.wording.column(key).lower() for key in scenarios.telling)
        which = f", the {MOST_BARS} worst" * (len(rows) > MOST_BARS)
        lines = [
            (scenarios.place(row), row[figures.column], scenarios.figure(row, limit), limit)
            for row in rows
            if row in worst
            for limit in [scenarios.limit(name, row)]
        ]
        yield with_unit(f"{scenarios.title} by {keys}{which}", scenarios.unit), "figures", lines


def _splits(explanation: Explanation, titles: Titles) -> Iterator[_Chart]:
    """A figure that is no sum of parts is split into the top lines of its trace."""
    unit, terms = explanation.lines[0].unit, dict[str, float]()
    for term, _, value in explanation.parts:
        terms[titles.label("term", term)] = terms.get(titles.label("term", term), 0) + value
    sums = {capitalised(part): value for part, value in summed(explanation.parts).items()}
    splits = {"Its parts": sums, "Its terms": terms}
    for caption, parts in splits.items():
        if len(parts) > 1:
            lines = [(k, v, earned(v, unit), None) for k, v in few(parts).items()]
            yield with_unit(caption, unit), "parts", lines
    if max(map(len, splits.values())) < 2:
        near = [each for each in explanation.lines if each.level in (1, 2)]
        # Without their indents, two lines of one name could not be told apart.
        if not len(near) == len({each.quantity for each in near}) <= MOST_BARS:
            near = [each for each in near if each.level == 1]
        lines = [
            (with_unit(capitalised(quantity), unit), 0, earned(value, unit), None)
            for _, _, quantity, value, unit, _ in near
        ]
        if lines:
            yield "What it follows from", "lines", lines[:MOST_BARS]


def _warnings(view: View) -> list[str]:
    rows = view.rows("notes") if "notes" in view.run.tables else []
    lines = condense_notes(Note(**{**row, "scenario": ""}) for row in rows)
    more = len(lines) - _MOST_WARNINGS
    return lines[:_MOST_WARNINGS] + [f"{more:,} more are in the table notes."] * (more > 0)


def _scenario(scenarios: Scenarios, name: str, text: _Texts, letters: int) -> dict[str, Any]:
    if name in scenarios.failures:
        return {"sentence": text(f"This scenario failed: {scenarios.failures[name]}")}
    view = View(scenarios.run, name, in_brief=True)
    summary, explanation = scenario_summary(view), explanation_of(view)
    tiles = answer_tiles(scenarios, name, summary, explanation)
    warnings, remarks = _warnings(view), []
    letters -= sum(map(len, warnings))
    for remark in summary.remarks:
        letters -= len(remark) * (remark not in text)
        remarks += [text(remark)] * (letters >= 0)
    charts = [*_figures(scenarios, name), *_splits(explanation, scenarios.wording)]
    content: dict[str, Any] = {
        "sentence": text(summary.sentence),
        "tiles": [list(map(text, tile)) for tile in tiles],
        "warnings": list(map(text, warnings)),
        "remarks": remarks,
        "charts": [
            {
                "caption": text(caption),
                "kind": kind,
                "rows": [[text(a), float(f"{b:.6g}"), c, limit] for a, b, c, limit in lines],
            }
            for caption, kind, lines in charts
        ],
    }
    if name in scenarios.values:
        content |= {"value": scenarios.values[name], "figure": tiles[0].value}
        content["limit"] = scenarios.limit(name)
    return content


def what_if(scenarios: Scenarios, start: str) -> dict[str, Any]:
    """`what_if.js` reads this."""
    controls, text, names = list(_controls(scenarios)), _Texts(), list(scenarios.wording.swept)
    letters = _MOST_LETTERS_OF_REMARKS // len(names)
    members = [
        {
            "at": [places[name] for _, places in controls],
            **_scenario(scenarios, name, text, letters),
        }
        for name in names
    ]
    return {
        "title": plain(scenarios.title),
        "unit": scenarios.unit,
        "limit": plain(scenarios.limit_title),
        "controls": [control for control, _ in controls],
        "start": names.index(start),
        "scenarios": members,
        "texts": list(text),
    }
