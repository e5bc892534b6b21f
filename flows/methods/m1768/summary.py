"""The answer of an M.1768 run in brief, and what decided it."""

from collections import Counter
from collections.abc import Iterator

from specneed.flows.methods.m1768.flow import METHOD
from specneed.flows.presenting.blocks import Tile
from specneed.flows.presenting.formatting import amount, earned, number
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import Row, View, largest
from specneed.pipeline.runs.stored import read_table
from specneed.pipeline.schema.titles import Titles

TITLES = Titles(METHOD)


def _percent(pct: float) -> str:
    """Whole, but never 0 or 100 unless it is."""
    return earned(pct, against=100 if pct > 50 else 0, error=5)


def _sufficiency_tiles(rows: list[Row]) -> Iterator[Tile]:
    worst = min(rows, key=lambda row: row["surplus_mhz"])
    when = f" in {worst['year']}" * bool(worst["year"])
    against = f"{when}, of {number(worst['available_mhz'])} MHz available"
    if worst["surplus_mhz"] >= 0:
        yield Tile(earned(worst["surplus_mhz"]), "MHz", f"surplus{against}", "good")
        return
    yield Tile(earned(-worst["surplus_mhz"]), "MHz", f"shortfall{against}", "bad")
    if len(rows) > 1:
        first = min(row["year"] for row in rows if row["surplus_mhz"] < 0)
        yield Tile(str(first), "", "first year of shortage", "bad")


def _verdict(rows: list[Row]) -> str:
    short = [row["year"] for row in rows if row["surplus_mhz"] < 0]
    verdict = f"first falls short in {short[0] or 'the year studied'}" if short else "suffices"
    return f" The available {number(rows[0]['available_mhz'])} MHz {verdict}."


def _margins(rows: list[Row]) -> str:
    margins = ", ".join(
        f"{row['year'] or 'total'}: {'surplus' if row['surplus_mhz'] >= 0 else 'shortfall'}"
        f" {earned(abs(row['surplus_mhz']))}"
        for row in rows
    )
    return f"In MHz, against what is available: {margins}."


def _minimums(view: View, total: Row, totals: list[Row]) -> Iterator[str]:
    by_layer: Counter[str] = Counter()
    for row in view.rows("minimum_deployment", year=total["year"], scope="total"):
        by_layer[TITLES.label("layer", row["layer"])] += row["minimum_deployment_mhz"]
    if by_layer:
        layers = ", ".join(f"{layer} {amount(mhz, 'MHz')}" for layer, mhz in by_layer.most_common())
        yield (
            "Minimum deployment is the least that operators can deploy in a layer, less their need:"
            f" {layers}."
        )
    most = largest(totals, "minimum_deployment_pct")
    if most["minimum_deployment_pct"] > total["minimum_deployment_pct"] + 1:
        layer = TITLES.label("layer", most["minimum_deployment_layer"])
        yield (
            f"The share of minimum deployment is highest in {most['year']}:"
            f" {_percent(most['minimum_deployment_pct'])} %, above all in the {layer} layer."
        )


def ground_column(names: list[str]) -> str:
    """An older run has only each environment's own TB per km²."""
    return "ground_" * ("ground_tb_per_km2_month" in names) + "tb_per_km2_month"


def _plausibility(view: View) -> Iterator[str]:
    implied = read_table(view.run, "plausibility", {"scenario": view.scenario})
    if not implied.num_rows:
        return

    def most(column: str) -> float:
        return float(implied[column].to_numpy().max())

    least_pct = implied["busy_hour_pct"].to_numpy().min()
    least = f"{least_pct:g}-" if least_pct < most("busy_hour_pct") else ""
    yield (
        f"The market implies up to {earned(most('gb_per_user_month'))} GB per user and month and"
        f" {float(earned(most(ground_column(implied.column_names)))):,g} TB per km² and month,"
        " with up to"
        f" {most('offloaded_pct'):.0f} % offloaded and {most('unserved_pct'):.3g} % unserved"
        f" (busy hour {least}{most('busy_hour_pct'):g} % of a day;"
        f" {most('days_per_month'):g} days a month)."
    )
    if view.settings.get("mobile_only"):
        yield "The traffic is that of mobile networks alone, so none goes to Wi-Fi or to hot spots."
    elif most("offloaded_pct") and view.settings["inputs"].keys() & {"usage", "calibration"}:
        yield (
            "If your volumes count mobile networks alone, as operators' statistics do, nothing"
            " may be offloaded: set mobile_only=true."
        )


def summarise(view: View) -> Summary:
    totals = view.rows("result", scope="total")
    total = largest(totals, "spectrum_mhz")
    when = f" in {total['year']}" * bool(total["year"])
    sentence = f"Terrestrial IMT needs {amount(total['spectrum_mhz'], 'MHz')}{when}"
    tiles: list[Tile] = []
    remarks: list[str] = []
    verdict = ""
    if "sufficiency" in view.run.tables and (margins := view.rows("sufficiency", scope="total")):
        tiles += _sufficiency_tiles(margins)
        remarks.append(_margins(margins))
        verdict = _verdict(margins)
    if "minimum_deployment" in view.run.tables and total["spectrum_mhz"]:
        share, brought = "none", ""
        if layer := total["minimum_deployment_layer"]:
            share = f"{_percent(total['minimum_deployment_pct'])} %"
            brought = f", above all in the {TITLES.label('layer', layer)} layer"
            tiles.append(Tile(share[:-2], "%", f"is minimum deployment{brought}"))
        sentence += f"; {share} of that is minimum deployment{brought}"
        remarks += _minimums(view, total, totals)
    return Summary(f"{sentence}.{verdict}", tiles, remarks=[*remarks, *_plausibility(view)])
