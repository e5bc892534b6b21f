"""The sections of an M.1390 run."""

from specneed.flows.methods.m1390.summary import shares_mhz
from specneed.flows.presenting.blocks import Section
from specneed.flows.presenting.derivation import parts_chart
from specneed.flows.presenting.overview import plain_sections
from specneed.flows.presenting.summary import Subject


def sections(subject: Subject) -> list[Section]:
    detail, *others = plain_sections(subject)
    split = parts_chart("By environment and service", shares_mhz(subject.view), "Spectrum, MHz")
    return [Section(detail.title, [*detail.blocks, *split]), *others]
