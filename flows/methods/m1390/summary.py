"""The answer of an M.1390 run in brief."""

from collections.abc import Iterator

from specneed.flows.presenting.formatting import number
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import View, largest


def _served(view: View) -> Iterator[str]:
    for row in view.rows("served"):
        case = ", ".join(
            map(str, filter(None, (row["region"] != "all" and row["region"], row["year"])))
        )
        yield (
            f"{case}{': ' * bool(case)}{number(row['available_mhz'])} MHz serve"
            f" {number(row['user_factor'])} times the study's users; the table `served` counts"
            " them."
        )


def summarise(view: View) -> Summary:
    total = largest(view.rows("result"), "spectrum_mhz")
    when = f" in {total['year']}" * bool(total["year"])
    sentence = f"IMT-2000 needs {number(total['spectrum_mhz'])} MHz{when}."
    return Summary(sentence, remarks=list(dict.fromkeys(_served(view))))
