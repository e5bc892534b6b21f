"""The answer of an SM.1046 run in brief."""

from specneed.flows.presenting.blocks import Sheet
from specneed.flows.presenting.formatting import earned
from specneed.flows.presenting.sheets import table_sheet, without
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import Row, View, largest
from specneed.pipeline.runs.stored import record_of
from specneed.pipeline.schema.labels import place

_RATIOS = {
    "traffic_kbps": "traffic",
    "traffic_erlang": "traffic",
    "bandwidth_mhz": "bandwidth",
    "area_km2": "area",
    "time_share": "time",
}


def best_rival(view: View, rows: list[Row]) -> Row:
    """The reference is only the yardstick, unless there is nothing else."""
    rivals = [row for row in rows if row["system"] != view.settings["reference"]]
    return largest(rivals or rows, "relative_efficiency")


def rating(row: Row) -> str:
    return f"class {row['efficiency_class']}" if row["efficiency_class"] else "below class A"


def _why(best: Row, reference: Row) -> str:
    ratios = (
        f"{earned(best[column] / reference[column])} times the {name}"
        for column, name in _RATIOS.items()
        if reference[column] and (name == "traffic" or best[column] != reference[column])
    )
    traffic, *used = ratios
    return (
        f"It carries {traffic}, with {' and '.join(used) or 'the same bandwidth, area and time'}."
    )


def systems_sheet(view: View) -> Sheet:
    swept = record_of(view.run)["scenarios"][0]["swept"]
    return without(table_sheet(view.run, "result", scenario=view.scenario), *swept)


def summarise(view: View) -> Summary:
    rows, reference = view.rows("result"), view.settings["reference"]
    best = best_rival(view, rows)
    if best["system"] == reference:
        return Summary(f"The study has no system to compare with its reference, {reference}.")
    several = len({row["system"] for row in rows}) > 2
    details = ", ".join(filter(None, [rating(best), place(best, "region", "year")]))
    (own,) = view.rows("result", region=best["region"], year=best["year"], system=reference)
    return Summary(
        f"{best['system']}{', the best of those compared,' * several} uses its spectrum"
        f" {earned(best['relative_efficiency'], against=1)} times as efficiently as {reference}"
        f" ({details}).",
        sheets=[without(systems_sheet(view), "bandwidth_mhz", "area_km2", "time_share")],
        remarks=[_why(best, own)],
    )
