"""The sections of an M.2091 run."""

from specneed.flows.presenting.overview import plain_sections

sections = plain_sections
