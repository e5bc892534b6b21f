"""The sections of an SM.1046 run."""

from specneed.flows.presenting.overview import plain_sections

sections = plain_sections
