"""The answer of an M.1390 run in brief."""

from collections.abc import Iterator

from specneed.flows.methods.m1390.flow import METHOD
from specneed.flows.presenting.formatting import amount, number
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import View, largest
from specneed.pipeline.schema.titles import Titles

TITLES = Titles(METHOD)


def _served(view: View) -> Iterator[str]:
    for row in view.rows("served"):
        case = TITLES.place(row, "region", "year")
        # All six digits, so that a run with this factor fits too.
        yield (
            f"{case}{': ' * bool(case)}{number(row['available_mhz'])} MHz serve"
            f" {number(row['user_factor'])} times the study's users; the table `served` counts"
            " them."
        )


def summarise(view: View) -> Summary:
    total = largest(view.rows("result"), "spectrum_mhz")
    region, year = total["largest_region"], total["year"]
    sentence = f"Terrestrial IMT-2000 needs {amount(total['spectrum_mhz'], 'MHz')}"
    sentence += f" in {year}" * bool(year) + f", in the region {region}" * (region != "all")
    if total["spectrum_mhz"]:
        most = largest(view.rows("by_service", region=region, year=year), "spectrum_mhz")
        share = 100 * most["spectrum_mhz"] / total["spectrum_mhz"]
        sentence += f"; {share:.0f} % of that is for {TITLES.place(most, 'service')}"
    return Summary(f"{sentence}.", remarks=list(dict.fromkeys(_served(view))))
