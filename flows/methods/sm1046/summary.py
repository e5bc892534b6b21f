"""The answer of an SM.1046 run in brief."""

from specneed.flows.presenting.formatting import number
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import View, largest


def summarise(view: View) -> Summary:
    best = largest(view.rows("result"), "relative_efficiency")
    return Summary(
        f"{best['system']} uses its spectrum best, {number(best['relative_efficiency'])} times as"
        f" efficiently as {view.settings['reference']}."
    )
