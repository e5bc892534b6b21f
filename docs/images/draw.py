"""Draws the README's picture: the main chart of the example poland, as its report has it."""

import tempfile
from pathlib import Path
from xml.etree import ElementTree

from specneed.flows import run
from specneed.flows.reporting.contents import reporting

with tempfile.TemporaryDirectory() as workspace:
    example = run("poland", direct=True, workspace=workspace)
    with reporting(example) as report:
        svg = report.charts[0].drawing.svg()
# Its own white ground keeps it legible on a dark page.
svg.attrib.update(width="480", style="background: #fff; border-radius: 8px")
left, top, width, height = map(float, svg.attrib["viewBox"].split())
svg.set("viewBox", f"{left - 8:g} {top - 8:g} {width + 16:g} {height + 16:g}")
svg.set("height", f"{480 * (height + 16) / (width + 16):.0f}")
svg.set("xmlns", "http://www.w3.org/2000/svg")
Path(__file__).with_name("poland.svg").write_bytes(ElementTree.tostring(svg, "utf-8") + b"\n")
