"""The answer of an SM.1046 run in brief."""

from specneed.flows.presenting.formatting import earned
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import Row, View, largest
from specneed.pipeline.schema.labels import place


def best_rival(view: View, rows: list[Row]) -> Row:
    """The reference is only the yardstick, unless there is nothing else."""
    rivals = [row for row in rows if row["system"] != view.settings["reference"]]
    return largest(rivals or rows, "relative_efficiency")


def rating(row: Row) -> str:
    return f"class {row['efficiency_class']}" if row["efficiency_class"] else "below class A"


def summarise(view: View) -> Summary:
    rows, reference = view.rows("result"), view.settings["reference"]
    best = best_rival(view, rows)
    if best["system"] == reference:
        return Summary(f"The study has no system to compare with its reference, {reference}.")
    several = len({row["system"] for row in rows}) > 2
    details = ", ".join(filter(None, [rating(best), place(best, "region", "year")]))
    return Summary(
        f"{best['system']}{', the best of those compared,' * several} uses its spectrum"
        f" {earned(best['relative_efficiency'], against=1)} times as efficiently as {reference}"
        f" ({details})."
    )
