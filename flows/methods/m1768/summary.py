"""The answer of an M.1768 run in brief."""

from collections.abc import Iterator

from specneed.flows.presenting.blocks import Tile
from specneed.flows.presenting.formatting import number
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import View, largest
from specneed.pipeline.runs.stored import read_table


def _sufficiency_tiles(view: View) -> Iterator[Tile]:
    rows = view.rows("sufficiency", scope="total") if "sufficiency" in view.run.tables else []
    if not rows:
        return
    worst = min(rows, key=lambda row: row["surplus_mhz"])
    when = f" in {worst['year']}" * bool(worst["year"])
    against = f"{when}, of {number(worst['available_mhz'])} MHz available"
    if worst["surplus_mhz"] >= 0:
        yield Tile(number(worst["surplus_mhz"]), "MHz", f"surplus{against}", "good")
        return
    yield Tile(number(-worst["surplus_mhz"]), "MHz", f"shortfall{against}", "bad")
    if len(rows) > 1:
        first = min(row["year"] for row in rows if row["surplus_mhz"] < 0)
        yield Tile(str(first), "", "first year of shortage", "bad")


def _shortage(view: View) -> Iterator[str]:
    rows = view.rows("sufficiency", scope="total") if "sufficiency" in view.run.tables else []
    if rows:
        short = [row["year"] for row in rows if row["surplus_mhz"] < 0]
        verdict = f"first falls short in {short[0] or 'the year studied'}" if short else "suffices"
        margins = ", ".join(
            f"{row['year'] or 'total'}: {'surplus' if row['surplus_mhz'] >= 0 else 'shortfall'}"
            f" {number(abs(row['surplus_mhz']))}"
            for row in rows
        )
        yield f"The available {number(rows[0]['available_mhz'])} MHz {verdict} ({margins})."


def _plausibility(view: View) -> Iterator[str]:
    import pyarrow.compute as pc

    implied = read_table(view.run, "plausibility", {"scenario": view.scenario})
    if not implied.num_rows:
        return
    most = {name: pc.max(implied[name]).as_py() for name in implied.column_names[-6:]}
    least_pct = pc.min(implied["busy_hour_pct"]).as_py()
    least = f"{least_pct:g}-" if least_pct < most["busy_hour_pct"] else ""
    yield (
        f"The market implies up to {most['gb_per_user_month']:,.1f} GB per user and month and"
        f" {most['tb_per_km2_month']:,.1f} TB per km² and month, with up to"
        f" {most['offloaded_pct']:.0f} % offloaded and {most['unserved_pct']:.3g} % unserved"
        f" (busy hour {least}{most['busy_hour_pct']:g} % of a day;"
        f" {most['days_per_month']:g} days a month)."
    )


def summarise(view: View) -> Summary:
    total = largest(view.rows("result", scope="total"), "spectrum_mhz")
    when = f" in {total['year']}" * bool(total["year"])
    return Summary(
        f"Terrestrial IMT needs {number(total['spectrum_mhz'])} MHz{when}.",
        tiles=list(_sufficiency_tiles(view)),
        remarks=[*_shortage(view), *_plausibility(view)],
    )
