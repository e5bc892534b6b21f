"""The sections of a study's run: the answer first, then what stands behind it."""

from specneed.flows.audit.explaining import explanation_of
from specneed.flows.methods.registry import part_of
from specneed.flows.presenting.blocks import Block, Section, Text
from specneed.flows.presenting.charts import MOST_SERIES
from specneed.flows.presenting.scenarios import Scenarios
from specneed.flows.presenting.sheets import items, result_sheet
from specneed.flows.presenting.summary import Subject
from specneed.flows.presenting.view import View
from specneed.flows.reporting import sweeps
from specneed.flows.reporting.answers import answer_tiles, cut_result, scenario_summary, summary_of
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
    answer: list[Block] = [
        Text(summary.sentence, "lead"),
        *answer_tiles(scenarios, view.scenario, summary, explanation),
        items(summary.remarks),
        *map(cut_result, summary.sheets or [result_sheet(scenarios.wording, view.scenario)]),
    ]
    sections = [Section("The answer", answer)]
    if record_of(run)["is_sweep"]:
        why = ", which is the worst" * (view.scenario == scenarios.worst and len(values) > 1)
        note = Text(f"From here on, the report is about one scenario{why}: {named(view.scenario)}.")
        overall: list[Block] = [Text(summary_of(run).sentence, "lead"), *_left_out(scenarios)]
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
