"""The sections of an M.1390 run."""

from specneed.flows.presenting.overview import plain_sections

sections = plain_sections
