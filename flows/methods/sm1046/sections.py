"""The sections of an SM.1046 run."""

from specneed.flows.methods.sm1046.summary import systems_sheet
from specneed.flows.presenting.blocks import Section
from specneed.flows.presenting.overview import plain_sections
from specneed.flows.presenting.summary import Subject


def sections(subject: Subject) -> list[Section]:
    return [*plain_sections(subject), Section("Each system in full", [systems_sheet(subject.view)])]
