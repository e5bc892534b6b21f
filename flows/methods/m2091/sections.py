"""The sections of an M.2091 run."""

from specneed.flows.presenting.blocks import Section
from specneed.flows.presenting.overview import plain_sections
from specneed.flows.presenting.summary import Subject


def sections(subject: Subject) -> list[Section]:
    # Its groups of aircraft only share out the work.
    return plain_sections(subject, "record_counts")
