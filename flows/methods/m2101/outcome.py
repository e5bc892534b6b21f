"""A run's verdicts in words. An older run lacks some of the tables and columns."""

from collections import defaultdict
from typing import Any

from specneed.flows.presenting.formatting import amount, number, with_interval
from specneed.flows.presenting.view import Row, View
from specneed.stages.m2101.answers.criteria import MEAN_LOSS, OUTAGE, POWER
from specneed.stages.m2101.schema.external_results import LIMITS, ends_of


def rows(view: View, table: str) -> list[Row]:
    """With None for a column that the run lacks."""
    found = view.rows(table) if table in view.run.tables else []
    return [defaultdict(lambda: None, row) for row in found]


def result_of(view: View) -> Row:
    (result,) = rows(view, "result")
    return result


def verdicts_of(view: View) -> list[Row]:
    """The one with the least margin first."""
    result, criterion = result_of(view), view.settings["criterion"]
    if found := rows(view, "verdicts"):
        return sorted(found, key=lambda row: row["criterion"] != result["deciding_criterion"])
    result.update(
        criterion="criterion", quantity="i_over_n_db", unit="dB", value=result["i_over_n_db"]
    )
    result.update(
        dict.fromkeys(("limit", "sample_limit"), criterion["i_over_n_db"]),
        allowed_pct=criterion["allowed_pct"],
    )
    return [result] if result["verdict"] else []


def samples_of(view: View) -> str:
    return "snapshots" if view.settings["role"] == "interferer" else "links"


def estimate(view: View, row: Row, name: str, suffix: str, unit: str, **options: Any) -> str:
    """A figure with its interval."""
    words = f"{number(view.settings['criterion']['confidence_pct'])} % interval"
    low, high = (row[end] for end in ends_of(name, suffix))
    return with_interval(row[name + suffix], low, high, unit, **{"name": words, **options})


def measure(view: View, verdict: Row) -> str:
    """What a criterion limits: `I/N that 20 % of the snapshots exceed`."""
    title = LIMITS[verdict["quantity"]][0]
    if verdict["quantity"] == MEAN_LOSS:
        return "mean loss of throughput"
    if verdict["quantity"] == POWER:
        title = f"interference in {number(verdict['reference_mhz'])} MHz"
    goes = "fall below" if verdict["quantity"] == OUTAGE else "exceed"
    return f"{title} that {number(verdict['allowed_pct'])} % of the {samples_of(view)} {goes}"


def limit_of(verdict: Row) -> str:
    return f"{number(verdict['limit'])} {verdict['unit']}"


def finding(view: View, verdict: Row) -> str:
    """`the I/N that ... exceed is -12.3 dB (...), against a limit of -10 dB`."""
    if verdict["value"] is None:
        share = estimate(view, verdict, "exceedance", "_pct", "%")
        return (
            f"most {samples_of(view)} have no interference at all, and {share} exceed the limit of"
            f" {limit_of(verdict)}"
        )
    value = estimate(view, verdict, "value", "", verdict["unit"], against=verdict["limit"])
    return f"the {measure(view, verdict)} is {value}, against a limit of {limit_of(verdict)}"


def worst_station(view: View, verdict: Row) -> tuple[bool, str]:
    """Whether the worst station fails the criterion, and how it fares, if there is one."""
    if verdict["worst_station"] is None:
        return False, ""
    if verdict["quantity"] == MEAN_LOSS:
        loss_pct = verdict[f"worst_station_{MEAN_LOSS}"]
        return loss_pct > verdict[
            "limit"
        ], f"station {verdict['worst_station']} loses {amount(loss_pct, '%')} of its throughput"
    share = estimate(view, verdict, "worst_station_exceedance", "_pct", "%")
    fails = verdict["worst_station_exceedance_pct"] > verdict["allowed_pct"]
    return fails, f"{share} of the links of station {verdict['worst_station']} break the limit"
