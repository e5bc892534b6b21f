"""Draws the README's chart, as the report of the example m1768 has it."""

import tempfile
from pathlib import Path

from specneed.flows import run
from specneed.flows.audit.explaining import explanation_of
from specneed.flows.presenting.derivation import waterfall_chart
from specneed.flows.presenting.drawing import svg_file
from specneed.flows.presenting.view import View

with tempfile.TemporaryDirectory() as workspace:
    example = run("m1768", direct=True, workspace=workspace)
    svg = waterfall_chart(explanation_of(View(example, "base"))).svg
# Its own white ground keeps it legible on a dark page.
svg.attrib.update(width="600", style="background: #fff; border-radius: 8px")
left, top, width, height = map(float, svg.attrib["viewBox"].split())
svg.set("viewBox", f"{left - 8:g} {top - 8:g} {width + 16:g} {height + 16:g}")
svg.set("height", f"{600 * (height + 16) / (width + 16):.0f}")
Path(__file__).with_name("waterfall.svg").write_bytes(svg_file(svg).encode())
