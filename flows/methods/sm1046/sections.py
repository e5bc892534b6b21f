"""The sections of an SM.1046 run."""

from specneed.flows.presenting.blocks import Section
from specneed.flows.presenting.overview import plain_sections
from specneed.flows.presenting.sheets import table_sheet
from specneed.flows.presenting.summary import Subject


def sections(subject: Subject) -> list[Section]:
    whole = table_sheet(subject.view.run, "result", scenario=subject.view.scenario)
    return [*plain_sections(subject), Section("Each system in full", [whole])]
