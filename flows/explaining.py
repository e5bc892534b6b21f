"""`specneed explain`: traces a run's headline figure to its inputs."""

import importlib
from collections.abc import Iterable

import pandas as pd

from specneed.flows.explanations.trace import Explanation, Line, Part, View
from specneed.flows.methods import find_method
from specneed.pipeline.errors import InputError, suggest
from specneed.pipeline.run_writer import drafting_run
from specneed.pipeline.runs import Run, examining, record_of
from specneed.pipeline.tables import Column, Table, label
from specneed.pipeline.workspace import Workspace

_TRACE = Table(
    "trace",
    "Each figure follows from the lines below it that are one level deeper",
    (
        Column("level", "integer"),
        Column("equation", "text"),
        Column("quantity", "text"),
        Column("value"),
        Column("unit", "text"),
        Column("detail", "text"),
    ),
)
_AMOUNT = (label("part", "What it is for"), Column("value"), Column("unit", "text"))
_PARTS = Table(
    "parts", "The parts of each term", (label("term", "Summand of the figure"), *_AMOUNT)
)
_RESULT = Table("result", "The parts that add up to the figure", _AMOUNT)


def pick_scenario(run: Run, asked: str | None) -> str:
    """By name, or by its number in the sweep; the first if none is asked for."""
    names = [each["name"] for each in record_of(run)["scenarios"] if not each["failure"]]
    numbered = {str(position): name for position, name in enumerate(names, 1)}
    name: str = names[0] if asked is None else asked if asked in names else numbered.get(asked, "")
    if not name:
        raise InputError(f"the run has no scenario {asked!r}; {suggest(str(asked), names)}")
    return name


def explanation_of(view: View) -> Explanation:
    record = record_of(view.run)
    if record["kind"] != "run":
        raise InputError(f"{view.run.id} is the result of `{record['kind']}`; name a study's run")
    module = f"specneed.flows.explanations.{find_method(view.run.method).name}"
    explanation: Explanation = importlib.import_module(module).explain(view)
    return explanation


def summed(parts: Iterable[Part]) -> dict[str, float]:
    """By part, over all terms."""
    sums: dict[str, float] = {}
    for _, part, value in parts:
        sums[part] = sums.get(part, 0.0) + value
    return sums


def explain_run(
    workspace: Workspace,
    run: Run,
    scenario: str | None = None,
    year: int | None = None,
    region: str | None = None,
    scope: str | None = None,
) -> Run:
    view = View(run, pick_scenario(run, scenario), year, region, scope)
    with examining(run):
        explanation = explanation_of(view)
    figure = explanation.lines[0]
    parts = explanation.parts or [Part(figure.quantity, figure.quantity, figure.value)]
    with drafting_run(workspace, "explain", run.method) as draft:
        draft.add_frame(_TRACE, pd.DataFrame(explanation.lines, columns=Line._fields))
        draft.add_frame(_PARTS, pd.DataFrame(parts).assign(unit=figure.unit))
        sums = pd.DataFrame(list(summed(parts).items()), columns=["part", "value"])
        draft.add_frame(_RESULT, sums.assign(unit=figure.unit))
        title = f"Run {run.id}" + f", scenario {view.scenario}" * record_of(run)["is_sweep"]
        draft.record.update(study=run.id, title=title, warnings=run.warnings)
    return draft.run
