"""The total that is answered or explained, for methods in which the largest region counts."""

from specneed.flows.presenting.formatting import amount
from specneed.flows.presenting.view import Row, View, largest
from specneed.pipeline.schema.labels import place


def need_in_words(total: Row) -> str:
    """Of a row of `result`."""
    region, year = total["largest_region"], total["year"]
    text = f"needs {amount(total['spectrum_mhz'], 'MHz')}" + f" in {year}" * bool(year)
    return text if region == "all" else f"{text}, set by the region {region!r}"


def pick_total(view: View) -> tuple[Row, str]:
    """The row of `by_region` that was asked for, else the largest; and its name."""
    view.require("scope", ["total"])
    view.require("region", view.labels("by_region", "region"))
    totals = view.rows("by_region", region=view.region) if view.region else view.rows("result")
    view.require("year", (row["year"] for row in totals))
    total = largest((row for row in totals if view.year in (None, row["year"])), "spectrum_mhz")
    region = view.region or total["largest_region"]
    (total,) = view.rows("by_region", region=region, year=total["year"])
    return total, ", ".join(filter(None, ["total", place(total, "region", "year")]))
