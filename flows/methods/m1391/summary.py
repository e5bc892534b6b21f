"""The answer of an M.1391 run in brief."""

from specneed.flows.presenting.formatting import amount
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import View, largest


def summarise(view: View) -> Summary:
    total = largest(view.rows("result"), "spectrum_mhz")
    region, year = total["largest_region"], total["year"]
    sentence = f"Satellite IMT needs {amount(total['spectrum_mhz'], 'MHz')}"
    sentence += f" in {year}" * bool(year) + f", in the region {region}" * (region != "all")
    if total["spectrum_mhz"]:
        most = largest(view.rows("spectrum", region=region, year=year), "spectrum_mhz")
        share = 100 * most["spectrum_mhz"] / total["spectrum_mhz"]
        sentence += (
            f"; {share:.0f} % of that is for the carrier {most['carrier']} of {most['system']}"
        )
    return Summary(f"{sentence}.")
