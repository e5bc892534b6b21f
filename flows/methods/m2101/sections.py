"""The sections of an M.2101 run."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from specneed.flows.methods.m2101.scene_charts import OTHER_SYSTEM, network_map, surroundings_map
from specneed.flows.presenting.blocks import Block, Chart, Section, Sheet, Text
from specneed.flows.presenting.charts import Mark, curves
from specneed.flows.presenting.derivation import derivation
from specneed.flows.presenting.formatting import number
from specneed.flows.presenting.sheets import table_sheet
from specneed.flows.presenting.summary import Subject
from specneed.flows.presenting.view import View
from specneed.pipeline.runs.stored import read_table
from specneed.pipeline.schema.frames import with_plain_text
from specneed.stages.m2101.schema.tables import LINK_PREFIXES, LINK_QUANTITIES, quantity_name

_MOST_ANTENNAS = 8
_MOST_PERCENTILES = 11
_DEPTH_DB = 60  # of a pattern below its peak; nulls go far deeper
_MEANINGS = {
    **{
        quantity_name(each, link): each.column.doc
        for each in LINK_QUANTITIES
        for link in LINK_PREFIXES
    },
    **{f"{each}worst_i_over_n": "The highest of each snapshot" for each in LINK_PREFIXES.values()},
    "victim_interference": "Of each snapshot, eq. 7 or 15",
    "victim_i_over_n": "Of each snapshot",
}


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
        blocks.append(Chart(f"{antenna}: peak of {number(peak_dbi)} dBi", svg))
    remarks = ["Cuts are taken before mechanical tilt, with the beam ahead."] * bool(shaped)
    if flat:
        gains = [f"{name} ({number(rows['gain_dbi'].max())} dBi)" for name, rows in flat]
        remarks.append(f"The same gain all round: {', '.join(gains[:_MOST_ANTENNAS])}.")
    if more := sum(len(each[_MOST_ANTENNAS:]) for each in (flat, shaped)):
        remarks.append(f"{more:,} more antennas are in the table antenna_patterns.")
    return Section("Antenna patterns", [*blocks, Text(" ".join(remarks))])


def _percentiles(view: View) -> Sheet:
    rows = _frame(view, "percentiles")
    if rows["percentile"].nunique() > _MOST_PERCENTILES:
        return table_sheet(view.run, "percentiles", scenario=view.scenario)
    headers = ["quantity", "unit", *(f"{number(p)} %" for p in rows["percentile"].unique())]
    groups = rows.groupby(["quantity", "unit"], sort=False)
    cells = [[*labels, *own["value"].tolist()] for labels, own in groups]
    return Sheet("Percentiles; an empty cell is no power at all", headers, cells, keys=headers[:2])


def distributions(view: View, compared: Mapping[str, str]) -> Section:
    """`compared` has the scenarios whose curves are drawn, and their labels."""
    frames = {name: _frame(View(view.run, name), "cdf") for name in compared}
    units = {q: unit for each in frames.values() for q, unit in each[["quantity", "unit"]].values}
    criteria = {View(view.run, name).settings["criterion"]["i_over_n_db"] for name in compared}
    blocks: list[Block] = []
    for quantity, unit in units.items():
        series: dict[str, Any] = {}
        for name, frame in frames.items():
            own = frame[frame["quantity"] == quantity]
            series[compared[name] if len(frames) > 1 else ""] = (own["value"], own["percentile"])
        judged = quantity.endswith("i_over_n") and "worst" not in quantity and len(criteria) == 1
        mark = Mark("criterion", *criteria) if judged else None
        svg = curves(series, unit, "At or below, %", x_mark=mark, height_in=2.3, ylim=(0, 100))
        blocks.append(Chart(f"{quantity}: {_MEANINGS.get(quantity, '')}".rstrip(": "), svg))
    efficiency = table_sheet(view.run, "efficiency", scenario=view.scenario)
    return Section("Distributions", [*blocks, _percentiles(view), efficiency])


def sections(subject: Subject) -> list[Section]:
    view = subject.view
    return [
        derivation(subject.explanation),
        layout(view),
        antennas(view),
        distributions(view, subject.compared),
    ]
