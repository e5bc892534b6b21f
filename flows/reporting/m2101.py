"""The sections of an M.2101 run."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from specneed.flows.explanations.trace import View
from specneed.flows.formatting import number
from specneed.flows.reporting.blocks import Block, Chart, Section, Sheet, Text, Tile, Tone
from specneed.flows.reporting.charts import Mark, curves
from specneed.flows.reporting.scene_charts import OTHER_SYSTEM, network_map, surroundings_map
from specneed.flows.reporting.sheets import table_sheet
from specneed.pipeline.frames import with_plain_text
from specneed.pipeline.runs import read_table
from specneed.stages.m2101.tables import LINK_PREFIXES, LINK_QUANTITIES, quantity_name

_MOST_ANTENNAS = 8
_MOST_PERCENTILES = 11
_DEPTH_DB = 60  # of a pattern below its peak; nulls go far deeper
_TONES: dict[str, Tone] = {"protected": "good", "exceeded": "bad"}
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


def verdict_tiles(view: View) -> Iterator[Tile]:
    (result,) = view.rows("result")
    if verdict := result["verdict"]:
        criterion = view.settings["criterion"]
        label = (
            f"{result['exceedance_pct']:.3g} % are above {number(criterion['i_over_n_db'])} dB,"
            f" and {number(criterion['allowed_pct'])} % may be"
        )
        yield Tile(verdict.capitalize(), "", label, _TONES.get(verdict, ""))
    if result["throughput_loss_pct"] is not None:
        yield Tile(f"{result['throughput_loss_pct']:.3g}", "%", "of the throughput is lost")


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
