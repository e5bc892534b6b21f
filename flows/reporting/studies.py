"""The sections of a study's run: the answer first, then what stands behind it."""

from specneed.flows.audit.explaining import explanation_of
from specneed.flows.methods.registry import part_of
from specneed.flows.presenting.blocks import Block, Section, Text, Tile
from specneed.flows.presenting.charts import MOST_SERIES
from specneed.flows.presenting.scenarios import Scenarios
from specneed.flows.presenting.sheets import items, table_sheet
from specneed.flows.presenting.summary import Subject
from specneed.flows.presenting.view import View
from specneed.flows.reporting import sweeps
from specneed.flows.reporting.answers import answer_tiles, scenario_summary, summary_of
from specneed.pipeline.runs.stored import record_of


def _left_out(scenarios: Scenarios) -> list[Text]:
    count, failed = len(scenarios.wording.swept), len(scenarios.failures)
    texts = []
    if failed:
        text = f"{failed:,} of the {count:,} scenarios failed; no figure includes them."
        texts.append(Text(text, "bad"))
    if (empty := count - failed - len(scenarios.values)) and count > 1:
        texts.append(Text(f"Scenarios without this figure, which are not compared: {empty:,}."))
    return texts


def study_sections(scenarios: Scenarios, view: View) -> list[Section]:
    """`view` is the scenario that is detailed."""
    run, values, named = scenarios.run, scenarios.values, scenarios.wording.named
    explanation, summary = explanation_of(view), scenario_summary(view)
    is_sweep = record_of(run)["is_sweep"]
    answer: list[Block] = [
        Text(summary.sentence, "lead"),
        *answer_tiles(scenarios, view.scenario, summary, explanation),
        items(summary.remarks),
        *(
            summary.sheets or [table_sheet(run, "result", scenario=view.scenario)]
            if is_sweep
            else summary_of(run).sheets
        ),
    ]
    sections = [Section("The answer", answer)]
    if is_sweep:
        why = ", which is the worst" * (view.scenario == scenarios.worst and len(values) > 1)
        note = Text(f"From here on, the report is about one scenario{why}: {named(view.scenario)}.")
        overall: list[Block] = [Text(summary_of(run).sentence, "lead"), *_left_out(scenarios)]
        if len(values) > 1:
            ends = (scenarios.figure(scenarios.answers[name]) for name in scenarios.range())
            label = f"{scenarios.title}, over {len(values):,} scenarios"
            overall.insert(1, Tile(" to ".join(dict.fromkeys(ends)), scenarios.unit, label))
        sections = [
            Section("The answer", overall),
            sweeps.comparison(scenarios),
            sweeps.failures(scenarios),
            Section("One scenario in detail", [note, *answer]),
        ]
    compared = values if 1 < len(values) <= MOST_SERIES else [view.scenario]
    labels = {name: named(name) for name in compared}
    subject = Subject(view, explanation, scenarios.figures, labels, scenarios.wording)
    return [*sections, *part_of(run.method, "sections").sections(subject)]
