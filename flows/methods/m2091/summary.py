"""The answer of an M.2091 run in brief."""

from specneed.flows.presenting.formatting import number
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import View


def summarise(view: View) -> Summary:
    lines = [
        f"The network needs {number(row['spectrum_khz'])} kHz in the {row['direction']}"
        " direction, assuming no reuse between beams."
        f" That {'fits' if row['fits_band'] else 'does not fit'} {row['band']}."
        for row in view.rows("network")
    ]
    return Summary(" ".join(lines))
