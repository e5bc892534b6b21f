"""The sections of an M.2101 run."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from specneed.flows.methods.m2101 import outcome
from specneed.flows.methods.m2101.scene_charts import (
    OTHER_SYSTEM,
    network_map,
    surroundings_map,
    tail_chart,
)
from specneed.flows.presenting.blocks import Block, Chart, Section, Sheet, Text
from specneed.flows.presenting.charts import curves
from specneed.flows.presenting.derivation import derivation
from specneed.flows.presenting.formatting import amount, earned, number
from specneed.flows.presenting.sheets import sheet_of, table_sheet
from specneed.flows.presenting.summary import Subject
from specneed.flows.presenting.view import Row, View
from specneed.pipeline.runs.stored import read_table
from specneed.pipeline.schema.frames import with_plain_text
from specneed.pipeline.schema.tables import Column
from specneed.pipeline.schema.titles import capitalised, with_unit, words
from specneed.stages.m2101.answers.criteria import OF_LINKS, OUTAGE
from specneed.stages.m2101.schema.external_results import LINK_BUDGETS
from specneed.stages.m2101.schema.tables import LINK_PREFIXES, LINK_QUANTITIES, quantity_name

_MOST_ANTENNAS = 8
_MOST_PERCENTILES = 11
_ANTENNAS = {"bs": "Base station", "small_bs": "Small base station", "ue": "UE", "victim": "Victim"}
_DEPTH_DB = 60  # of a pattern below its peak; nulls go far deeper
_MOST_PARTS = 10
_TITLES = {
    **{
        quantity_name(each, link): each.column.title
        for each in LINK_QUANTITIES
        for link in LINK_PREFIXES
    },
    **{f"{each}worst_i_over_n": "Highest I/N of a snapshot" for each in LINK_PREFIXES.values()},
    "bs_gain_to_victim": "Station's gain towards the victim",
    "bs_gain_to_horizon": "Station's gain at the horizon angle",
    "victim_interference": "Interference at the victim",
    "victim_i_over_n": "I/N at the victim",
}


def _title(quantity: str) -> str:
    return _TITLES.get(quantity) or capitalised(words(quantity))


def _frame(view: View, table: str) -> pd.DataFrame:
    rows = read_table(view.run, table, {"scenario": view.scenario})
    frame: pd.DataFrame = with_plain_text(rows).to_pandas()
    return frame


def layout(view: View) -> Section:
    rows = _frame(view, "layout")
    caption = "The first snapshot, with each sector's bearing"
    blocks = [Chart(caption, network_map(rows))]
    if rows["kind"].isin(OTHER_SYSTEM).any():
        blocks.append(Chart("The network and the other system", surroundings_map(rows)))
    return Section("Layout", blocks)


def antennas(view: View) -> Section:
    patterns = list(_frame(view, "antenna_patterns").groupby("antenna", sort=False))
    blocks: list[Block] = []
    flat = [(name, rows) for name, rows in patterns if np.ptp(rows["gain_dbi"]) == 0]
    shaped = [(name, rows) for name, rows in patterns if np.ptp(rows["gain_dbi"]) > 0]
    for antenna, rows in shaped[:_MOST_ANTENNAS]:
        series: dict[str, Any] = {}
        for column, suffix in (("gain_dbi", ""), ("element_dbi", ", element")):
            for cut, own in rows.dropna(subset=column).groupby("cut", sort=False):
                series[f"{cut}{suffix}".replace("_", " ")] = (own["angle_deg"], own[column])
        peak_dbi = rows["gain_dbi"].max()
        shown = (max(peak_dbi - _DEPTH_DB, rows["gain_dbi"].min() - 3), peak_dbi + 3)
        svg = curves(series, "Angle, degrees", "Gain, dBi", ylim=shown)
        blocks.append(
            Chart(
                f"{_ANTENNAS.get(str(antenna), str(antenna))}: peak of {amount(peak_dbi, 'dBi')}",
                svg,
            )
        )
    remarks = [
        (
            "Cuts are taken before mechanical tilt, with the beam ahead; tilted sub-arrays peak a"
            " little higher off it."
        )
    ] * bool(shaped)
    if flat:
        gains = [
            f"{_ANTENNAS.get(str(name), str(name))} ({amount(rows['gain_dbi'].max(), 'dBi')})"
            for name, rows in flat
        ]
        remarks.append(f"The same gain all round: {', '.join(gains[:_MOST_ANTENNAS])}.")
    if more := sum(len(each[_MOST_ANTENNAS:]) for each in (flat, shaped)):
        remarks.append(f"{more:,} more antennas are in the table antenna_patterns.")
    return Section("Antenna patterns", [*blocks, Text(" ".join(remarks))])


def _percentiles(view: View) -> Sheet:
    rows = _frame(view, "percentiles")
    if rows["percentile"].nunique() > _MOST_PERCENTILES:
        return table_sheet(view.run, "percentiles", scenario=view.scenario)
    headers = ["quantity", "unit", *(f"{number(p)} %" for p in rows["percentile"].unique())]
    cells = [
        [
            _title(str(name)),
            unit,
            *("" if pd.isna(v) else earned(v, str(unit), error=0.1) for v in own["value"]),
        ]
        for (name, unit), own in rows.groupby(["quantity", "unit"], sort=False)
    ]
    caption = "Percentiles; an empty cell is no power at all"
    rest = "The table percentiles has their intervals." * ("value_low" in rows)
    return Sheet(caption, headers, cells, rest=rest, keys=headers[:2])


def _curves(frames: Mapping[str, pd.DataFrame], quantity: str) -> dict[str, Any]:
    own = {name: frame[frame["quantity"] == quantity] for name, frame in frames.items()}
    return {name: (rows["value"], rows["percentile"]) for name, rows in own.items()}


def _cdfs(view: View, compared: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    """`compared` has the scenarios whose curves are drawn, and their labels."""
    return {
        label * (len(compared) > 1): _frame(View(view.run, name), "cdf")
        for name, label in compared.items()
    }


def _against(view: View, verdict: Row, frames: Mapping[str, pd.DataFrame]) -> Chart:
    """The curve meets the criterion if it passes on the safe side of where the two lines cross."""
    quantity, unit = "victim_i_over_n", "dB"
    if view.settings["role"] == "victim":
        quantity, unit = (
            LINK_PREFIXES[view.settings["link"]] + OF_LINKS[verdict["quantity"]],
            verdict["unit"],
        )
    below = verdict["quantity"] == OUTAGE
    series = {
        name: (x, y if below else 100 - y) for name, (x, y) in _curves(frames, quantity).items()
    }
    drawing = tail_chart(
        series,
        with_unit(_title(quantity), unit),
        f"{outcome.samples_of(view).capitalize()} {'below' if below else 'above'}, %",
        verdict["sample_limit"],
        verdict["allowed_pct"],
    )
    named = f" {verdict['criterion']}" * (verdict["criterion"] != "criterion")
    return Chart(
        (
            f"The criterion{named} is {verdict['verdict'].replace('protected', 'met')}:"
            f" {outcome.finding(view, verdict)}"
        ),
        drawing,
    )


def protection(view: View, compared: Mapping[str, str]) -> Section:
    def limits(own: View) -> set[tuple[Any, ...]]:
        return {(each["sample_limit"], each["allowed_pct"]) for each in outcome.verdicts_of(own)}

    # Another scenario's curve belongs here only if it is held against the same limits.
    alike = {
        name: label
        for name, label in compared.items()
        if limits(View(view.run, name)) == limits(view)
    }
    frames, verdicts = _cdfs(view, alike), outcome.verdicts_of(view)
    blocks: list[Block] = [
        _against(view, each, frames) for each in verdicts if each["quantity"] in OF_LINKS
    ]
    if budgets := outcome.rows(view, "link_budgets"):
        blocks.append(_budget_sheet(budgets))
    for table, column, caption in (
        ("contributions", "share_pct", "The places and deployments that disturb most"),
        ("station_verdicts", "throughput_loss_pct", "The stations that are disturbed most"),
    ):
        rows = sorted(
            outcome.rows(view, table),
            key=lambda row: (-(row.get("exceedance_pct") or 0), -row[column]),
        )
        if len(rows) > 1:
            shown = [{key: v for key, v in row.items() if key != "scenario"} for row in rows]
            blocks.append(sheet_of(view.run, table, shown, _MOST_PARTS)._replace(caption=caption))
    return Section("Against the criteria", blocks)


def _budget_sheet(budgets: list[Row]) -> Sheet:
    def cell(row: Row, column: Column) -> str:
        value = row[column.name]
        return (
            earned(value, column.unit)
            if column.kind == "number"
            else column.label_titles.get(value, str(value))
        )

    cells = [
        [column.title, column.unit, *(cell(row, column) for row in budgets)]
        for column in LINK_BUDGETS.columns[1:]
    ]
    caption = (
        "Link budget of the median and of the worst snapshot of one network, along its strongest"
        " path"
    )
    return Sheet(caption, ["Term", "unit", "Typical", "Worst"], cells, keys=["Term"])


def distributions(view: View, compared: Mapping[str, str]) -> Section:
    frames = _cdfs(view, compared)
    units = {q: unit for each in frames.values() for q, unit in each[["quantity", "unit"]].values}
    blocks: list[Block] = []
    for quantity, unit in units.items():
        series = _curves(frames, quantity)
        if pd.concat(values for values, _ in series.values()).nunique() < 2:
            continue  # the table below has its one value
        axes = with_unit(_title(quantity), unit), "At or below, %"
        drawing = curves(series, *axes, height_in=2.3, ylim=(0, 100))
        blocks.append(Chart(_title(quantity), drawing))
    efficiency = table_sheet(view.run, "efficiency", scenario=view.scenario)
    return Section("Distributions", [*blocks, _percentiles(view), efficiency])


def sections(subject: Subject) -> list[Section]:
    view, cdfs = subject.view, distributions(subject.view, subject.compared)
    scene = derivation(subject.explanation), layout(view), antennas(view)
    if view.settings["role"] == "alone":
        return [cdfs, *scene]
    return [protection(view, subject.compared), *scene, cdfs]
