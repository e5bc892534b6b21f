"""The answer of an M.2101 run in brief."""

from collections.abc import Iterator

from specneed.flows.methods.m2101 import outcome
from specneed.flows.presenting.blocks import Sheet, Tile, Tone
from specneed.flows.presenting.formatting import amount, earned, number, span
from specneed.flows.presenting.sheets import sheet_of, table_sheet
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import Row, View

_TONES: dict[str, Tone] = {"protected": "good", "exceeded": "bad"}


def _sentence(view: View, result: Row, verdicts: list[Row]) -> str:
    if not verdicts:
        efficiency = outcome.estimate(view, result, "efficiency", "_bps_per_hz", "bit/s/Hz")
        return f"A loaded cell carries {efficiency} on the {result['link']}."
    subject = "the victim" if result["role"] == "interferer" else f"IMT's {result['link']}"
    failing = [
        words for fails, words in (outcome.worst_station(view, each) for each in verdicts) if fails
    ]
    hides = bool(failing) and result["verdict"] != "exceeded"
    opening = {
        "protected": f"{subject} is protected" + " over all stations together" * hides,
        "exceeded": f"{subject} is not protected",
        "undecided": (
            f"{result['snapshots']:,} snapshots do not decide whether {subject} is protected"
        ),
    }[result["verdict"]]
    shown = next(each for each in verdicts if each["verdict"] == result["verdict"])
    under = f"under the criterion {shown['criterion']}, " * (len(verdicts) > 1)
    but = f" But the worst station fails: {failing[0]}." if hides else ""
    return f"{opening[0].upper()}{opening[1:]}: {under}{outcome.finding(view, shown)}.{but}"


def _tiles(view: View, result: Row, verdicts: list[Row]) -> Iterator[Tile]:
    if not verdicts:
        return
    first = verdicts[0]
    label = f"of {len(verdicts)} criteria together" if len(verdicts) > 1 else "verdict"
    yield Tile(result["verdict"].capitalize(), "", label, _TONES.get(result["verdict"], ""))
    if (share_pct := first["worst_station_exceedance_pct"]) is not None:
        label = f"of the links of the worst station, {first['worst_station']}, break the limit"
        yield Tile(
            earned(share_pct, "%"),
            "%",
            label,
            "bad" if outcome.worst_station(view, first)[0] else "",
        )
    if (loss_pct := result["throughput_loss_pct"]) is not None:
        error = (result["throughput_loss_high_pct"] or loss_pct) - loss_pct
        yield Tile(earned(loss_pct, "%", error=error), "%", "of the throughput is lost")


def _with_ends(row: Row, name: str, suffix: str, unit: str) -> str:
    """For a table: `12 % (10 to 14)`."""
    value, low, high = (row[f"{name}{end}{suffix}"] for end in ("", "_low", "_high"))
    if value is None:
        return ""
    if value == 0 and unit == "%":
        return f"0 % (up to {earned(high, unit, digits=2)})"
    if low is None or high is None:
        return amount(value, unit)
    ends = span(low, high, unit).removesuffix(f" {unit}")
    return f"{amount(value, unit, error=(high - low) / 2)} ({ends})"


def _criteria_sheet(view: View, verdicts: list[Row]) -> Sheet:
    headers = ["criterion", "Limit", "Allowed", "Beyond it", "Margin", "verdict"]
    cells = [
        [
            each["criterion"],
            outcome.limit_of(each),
            "" if each["allowed_pct"] is None else f"{number(each['allowed_pct'])} %",
            _with_ends(each, "exceedance", "_pct", "%"),
            _with_ends(each, "margin", "_db", "dB"),
            each["verdict"],
        ]
        for each in verdicts
    ]
    first = int(verdicts[0]["criterion"] == "criterion")  # a lone one has no name
    confidence = number(view.settings["criterion"]["confidence_pct"])
    caption = f"Shares of the {outcome.samples_of(view)}, with {confidence} % intervals"
    return Sheet(caption, headers[first:], [row[first:] for row in cells], keys=headers[first:1])


def _equipment_sheets(view: View) -> Iterator[Sheet]:
    """A slip of 3 dB hides in these figures, so every run shows them."""
    figures = ("total_power_dbm", "peak_gain_dbi", "eirp_dbm")
    for table, caption in (
        ("equipment", "IMT's powers and gains"),
        ("mix_equipment", "Those of the further deployments"),
    ):
        if rows := outcome.rows(view, table):
            shown = [
                {k: v for k, v in row.items() if k in ("deployment", "equipment", *figures)}
                for row in rows
            ]
            yield sheet_of(view.run, table, shown)._replace(caption=caption)


def _remarks(view: View, result: Row, verdicts: list[Row]) -> Iterator[str]:
    settings, path = view.settings, view.settings["external_path"]
    yield f"From {result['snapshots']:,} snapshots, with the seed {settings['seed']}."
    if verdicts and settings.get("stopping", {}).get("most_snapshots"):
        yield "The run stopped by its own results, so its intervals are ones that allow for that."
    for each in verdicts:
        if words := outcome.worst_station(view, each)[1]:
            named = f" for {each['criterion']}" * (len(verdicts) > 1)
            yield f"Worst station{named}: {words}."
    if result["throughput_loss_pct"] is not None:
        yield (
            "The mean throughput falls by"
            f" {outcome.estimate(view, result, 'throughput_loss', '_pct', '%')}."
        )
    if verdicts and path["path_loss"] == "p452":
        yield (
            (
                "P.452's percentage of time is drawn once for each snapshot; above 50 % the loss"
                " is the median."
            )
            if path["time"] == "random"
            else (
                f"The path loss is P.452's for {number(path['time_pct'])} % of the time, in every"
                " snapshot."
            )
        )
    for summary in outcome.rows(view, "victim_summary"):
        if summary["networks"] > 1 and summary["stations"]:
            yield (
                f"It sums {summary['stations']:,.0f} stations, as {summary['networks']:,} simulated"
                " networks."
            )


def summarise(view: View) -> Summary:
    result, verdicts = outcome.result_of(view), outcome.verdicts_of(view)
    sheets = (
        [_criteria_sheet(view, verdicts)]
        if verdicts
        else [table_sheet(view.run, "efficiency", scenario=view.scenario)]
    )
    sheets += _equipment_sheets(view)
    return Summary(
        _sentence(view, result, verdicts),
        list(_tiles(view, result, verdicts)),
        sheets,
        list(_remarks(view, result, verdicts)),
    )
