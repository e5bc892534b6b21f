"""What a `Run` shows of itself in Python."""

import base64
from collections import Counter
from typing import TYPE_CHECKING

from specneed.flows.presenting.blocks import Block, Sheet, Text
from specneed.flows.presenting.sheets import items
from specneed.flows.reporting.answers import summary_of
from specneed.pipeline.runs.stored import Run, record_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SCREEN_DPI = 200


def answer(run: Run) -> str:
    return summary_of(run).sentence


def figures(run: Run) -> "dict[str, Figure]":
    from specneed.flows.reporting.contents import reporting

    found, uses = {}, Counter[str]()
    with reporting(run) as report:
        for caption, drawing in report.charts:
            uses[caption] += 1
            found[caption + f" ({uses[caption]})" * (uses[caption] > 1)] = drawing.figure()
    return found


def html(run: Run) -> str:
    """The chart is a PNG, which survives where a notebook is not trusted or is converted."""
    from markupsafe import Markup

    from specneed.flows.reporting.contents import reporting
    from specneed.flows.reporting.page import render

    rows = [[name, e["rows"], e["description"]] for name, e in record_of(run)["tables"].items()]
    warnings = items(run.warnings)
    with reporting(run) as report:
        summary = summary_of(run)
        shown: list[Block] = [
            Text(summary.sentence, "lead"),
            *(Text(f"Warning: {line}", "bad") for line in warnings.lines),
            warnings._replace(lines=[]),
            *report.charts[:1],
            *summary.sheets,
            items(summary.remarks),
        ]
        return render(
            "notebook.html",
            report,
            lambda chart: Markup('<img alt="{}" src="data:image/png;base64,{}">').format(
                chart.caption, base64.b64encode(chart.drawing.png(_SCREEN_DPI)).decode()
            ),
            shown=shown,
            tables=Sheet("", ["Name", "Rows", "Holds"], rows),
        )
