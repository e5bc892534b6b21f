"""The answer of an M.1391 run in brief."""

from specneed.flows.methods.largest_region import need_in_words
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import View, largest


def summarise(view: View) -> Summary:
    total = largest(view.rows("result"), "spectrum_mhz")
    region, year = total["largest_region"], total["year"]
    sentence = f"Satellite IMT {need_in_words(total)}"
    if total["spectrum_mhz"]:
        most = largest(view.rows("spectrum", region=region, year=year), "spectrum_mhz")
        share = 100 * most["spectrum_mhz"] / total["spectrum_mhz"]
        sentence += (
            f"; {share:.0f} % of that is for the carrier type {most['carrier']!r}"
            f" of the system {most['system']!r}"
        )
    return Summary(f"{sentence}.")
