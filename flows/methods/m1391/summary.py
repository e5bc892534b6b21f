"""The answer of an M.1391 run in brief."""

from specneed.flows.presenting.formatting import number
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import View, largest


def summarise(view: View) -> Summary:
    total = largest(view.rows("result"), "spectrum_mhz")
    when = f" in {total['year']}" * bool(total["year"])
    return Summary(f"Satellite IMT needs {number(total['spectrum_mhz'])} MHz{when}.")
