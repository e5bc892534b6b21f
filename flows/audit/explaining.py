"""`specneed explain`: traces a run's headline figure to its inputs."""

import pandas as pd

from specneed.flows.methods.registry import part_of
from specneed.flows.presenting.trace import Explanation, Line, Part, summed
from specneed.flows.presenting.view import View
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.runs.stored import Run, examining, record_of
from specneed.pipeline.runs.writer import drafting_run
from specneed.pipeline.schema.errors import InputError, suggest
from specneed.pipeline.schema.tables import Column, Table, label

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
    explanation: Explanation = part_of(view.run.method, "explanation").explain(view)
    return explanation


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
