"""Traces one model's figure for one year back to the traffic, the sites and the bands."""

from itertools import groupby

import numpy as np

from specneed.flows.methods.country.remarks import peak_of
from specneed.flows.methods.country.summary import leading_rows
from specneed.flows.presenting.formatting import earned, number
from specneed.flows.presenting.trace import Explanation, Part
from specneed.flows.presenting.view import Row, View, largest
from specneed.pipeline.schema.titles import words
from specneed.stages.country import equations
from specneed.stages.country.tables import MODELS

_M1768_PARTS = {
    "traffic_mhz": "Traffic",
    "headroom_mhz": "Headroom for delay",
    "deployment_mhz": "Minimum deployment and rounding",
}


def _figure(value: float) -> str:
    return earned(value, digits=4)


def _grown(row: Row, table: str, setting: str, view: View) -> str:
    if years := row["years_grown"]:
        rate = f"{number(view.settings[setting])} % a year"
        return f"from that of {row['year'] - years} in the table {table}, at {rate}"
    return f"from the table {table}"


def _traffic(trace: Explanation, view: View, level: int, year: int) -> None:
    (row,) = view.rows("forecast", year=year)
    factor = view.settings["forecast_factor"] if year > view.settings["base_year"] else 1
    how = _grown(row, "traffic", "growth_pct", view)
    if not (row["given"] or row["years_grown"]):
        how = "interpolated between the rows of the table traffic"
    elif row["years_grown"]:
        growth = (1 + view.settings["growth_pct"] / 100) ** row["years_grown"]
        start = number(row["eb_per_year"] / factor / growth)
        how = how.replace("that of", f"the {start} EB of")
    how += f", times forecast_factor {number(factor)}" * (factor != 1)
    trace.add(level, "", f"Traffic in {year}", row["eb_per_year"], "EB/year", how)


def _busy_hour(trace: Explanation, view: View, level: int, year: int) -> None:
    share_pct, (row,) = view.settings["busy_hour_pct"], view.rows("forecast", year=year)
    mbps = float(equations.busy_hour_mbps(row["eb_per_year"], share_pct))
    detail = f"{number(share_pct)} % of a day's traffic, in both directions"
    trace.add(level, "1", "The country's busy hour", mbps / 1000, "Gbit/s", detail)
    _traffic(trace, view, level + 1, year)


def _site_parts(need: Row, bands: list[Row], new_mbps_per_mhz: float) -> list[Part]:
    """The MHz that eq. 5 would give for the mean load, then the design load, then the need."""
    width_mhz, band_mbps = (np.array([b[n] for b in bands]) for n in ("width_mhz", "capacity_mbps"))
    loads = np.array([need[n] for n in ("mean_load_mbps", "design_load_mbps", "needed_mbps")])
    held = equations.used_mhz(loads[:, None], band_mbps.cumsum() - band_mbps, band_mbps, width_mhz)
    mhz = held.sum(axis=1) + np.maximum(loads - need["capacity_mbps"], 0) / new_mbps_per_mhz
    names = ("Mean load", "Skew over sites", "Load ceiling and user's speed")
    parts = zip(names, np.diff(mhz, prepend=0).tolist(), strict=True)
    return [Part(need["operator"], *part) for part in parts]


def _filled(bands: list[Row], need: Row, new_mbps_per_mhz: float) -> str:
    """Neighbouring bands that give the same are named together."""
    used = [band for band in bands if band["used_mhz"]]
    texts = []
    for gives, run in groupby(used, lambda b: _figure(b["capacity_mbps"] / b["width_mhz"])):
        alike = list(run)
        ends = dict.fromkeys(number(band["frequency_mhz"]) for band in (alike[0], alike[-1]))
        mhz = _figure(sum(band["used_mhz"] for band in alike))
        texts.append(f"{mhz} MHz from {' to '.join(ends)} ({gives})")
    if need["shortfall_mhz"]:
        texts.append(f"{_figure(need['shortfall_mhz'])} MHz new ({_figure(new_mbps_per_mhz)})")
    return "; ".join(texts) or "none"


def _operator(trace: Explanation, view: View, need: Row, is_first: bool) -> None:
    settings, year, name = view.settings, need["year"], need["operator"]
    (network,) = view.rows("networks", year=year, operator=name)
    bands = view.rows("holdings", year=year, operator=name)
    (forecast,) = view.rows("forecast", year=year)
    efficiency = settings["new_efficiency_bps_per_hz"] * forecast["efficiency_factor"]
    new_yield = float(equations.new_mbps_per_mhz(efficiency, settings["tdd_downlink_pct"]))
    trace.parts += _site_parts(need, bands, new_yield)

    detail = f"bands filled (Mbit/s a MHz): {_filled(bands, need, new_yield)}"
    trace.add(1, "5", name, need["spectrum_mhz"], "MHz", detail)
    design = need["design_load_mbps"]
    under_ceiling = _figure(design / settings["max_load_pct"] * 100)
    detail = (
        f"the larger of the load over {number(settings['max_load_pct'])} % ({under_ceiling}) and"
        f" the load plus a user's {number(settings['user_mbps'])}"
    )
    trace.add(2, "4", "Capacity needed", need["needed_mbps"], "Mbit/s", detail)
    peak = equations.peak_factor(settings["spread"], settings["design_percentile"])
    detail = (
        f"{_figure(peak)} times the mean: percentile {number(settings['design_percentile'])} at a"
        f" spread of {number(settings['spread'])}"
    )
    trace.add(3, "3", "Design load", design, "Mbit/s", detail)
    detail = (
        f"{_figure(network['share_pct'])} % of the busy hour, {number(settings['downlink_pct'])} %"
        f" of it downlink, over {_figure(network['sectors'])} sectors a site"
    )
    trace.add(4, "2", "Mean load of a sector", need["mean_load_mbps"], "Mbit/s", detail)
    how = _grown(network, "operators", "site_growth_pct", view)
    trace.add(5, "", "Sites", network["sites"], "", how)
    if is_first:
        _busy_hour(trace, view, 5, year)


def _m1768(trace: Explanation, view: View, block: str, year: int) -> None:
    peak = peak_of(view, block, year)
    place = {"year": year, "teledensity": peak["teledensity"]}
    (deployment,), (layer,) = (
        view.rows(f"{block}_{t}", **place) for t in ("deployment", "spectrum")
    )
    (cell,), (people,) = (view.rows(t, **place) for t in ("m1768_cells", "teledensities"))
    operators = view.rows("m1768_ratgs", year=year)[0]["operators"]
    name = words(peak["teledensity"])
    trace.parts += [Part(name, title, peak[column]) for column, title in _M1768_PARTS.items()]

    detail = (
        f"{_figure(deployment['needed_mhz'])} MHz, rounded up to at least"
        f" {number(deployment['min_deployment_mhz'])} in steps of"
        f" {number(deployment['granularity_mhz'])}; the {name} cells need most"
    )
    each = f"Each of {operators} operators" if operators > 1 else "The one operator"
    trace.add(1, "M.1768 39-42", each, deployment["deployed_mhz"], "MHz", detail)
    detail = f"at {_figure(layer['unicast_bps_hz'])} bit/s/Hz"
    trace.add(2, "M.1768 37", "All operators, unrounded", layer["spectrum_mhz"], "MHz", detail)
    mbps = layer["unicast_kbps"] / 1000
    trace.add(3, "M.1768 29", "Capacity of a cell", mbps, "Mbit/s", "its traffic, and headroom")
    detail = f"{_figure(people['people_pct'])} % of the busy hour, as of the people"
    listed_pct = sum(row["share_pct"] for row in view.rows("networks", year=year))
    if round(listed_pct, 6) != 100:
        detail += f", times the {_figure(listed_pct)} % that the listed operators carry"
    if block == "m1768_busy":
        factor = equations.peak_factor(view.settings["spread"], view.settings["design_percentile"])
        detail += f", times {_figure(factor)} for a busy cell (eq. 3)"
    mbps = layer["traffic_mhz"] * layer["unicast_bps_hz"]
    trace.add(4, "12", "Traffic of a cell, all operators", mbps, "Mbit/s", detail)
    detail = (
        f"{_figure(people['sites_pct'])} % of the mean operator's sectors;"
        f" {people['area_km2']:,.0f} km² in cells of {_figure(cell['area_km2'])} km²"
    )
    trace.add(5, "11", f"Cells, {name}", people["area_km2"] / cell["area_km2"], "", detail)
    _busy_hour(trace, view, 5, year)


def _growth_ratio(trace: Explanation, view: View, year: int) -> None:
    (row,) = view.rows("growth_need", year=year)
    base_year, voice_mhz = view.settings["base_year"], view.settings["voice_mhz"]
    data_mhz, grown_mhz = row["base_mhz"] - voice_mhz, row["spectrum_mhz"] - voice_mhz
    parts = {"Voice": voice_mhz, f"Data in {base_year}": data_mhz, "Growth": grown_mhz - data_mhz}
    trace.parts += [Part(MODELS["growth_ratio"], *part) for part in parts.items() if part[1]]
    trace.add(1, "", "Voice", voice_mhz, "MHz", "the setting voice_mhz")
    trace.add(1, "9", "Data", grown_mhz, "MHz", "grown with the traffic, over sites and efficiency")
    detail = f"{number(row['base_mhz'])} MHz in the table in_use, less voice"
    trace.add(2, "", f"Data in {base_year}", data_mhz, "MHz", detail)
    trace.add(2, "", f"Traffic over that of {base_year}", row["traffic_factor"], "")
    for each in dict.fromkeys([year, base_year]):
        _traffic(trace, view, 3, each)
    for name, title in (("site", "Sites"), ("efficiency", "Efficiency")):
        detail = f"at {number(view.settings[f'{name}_growth_pct'])} % a year"
        if name == "site" and view.rows("networks", year=year):
            detail = f"as in the table operators, and {detail} beyond its rows"
        trace.add(2, "", f"{title} over {base_year}'s", row[f"{name}_factor"], "", detail)


def explain(view: View) -> Explanation:
    view.require("region", [])
    view.require("scope", view.labels("result", "scope"))
    view.require("year", view.labels("result", "year"))
    rows = view.rows("result", scope=view.scope) if view.scope else leading_rows(view)
    total = largest((row for row in rows if view.year in (None, row["year"])), "spectrum_mhz")
    model, year = total["scope"], total["year"]
    held = "" if total["held_mhz"] is None else f"against {_figure(total['held_mhz'])} MHz held"
    trace = Explanation()
    trace.add(0, "", f"{MODELS[model]}, {year}", total["spectrum_mhz"], "MHz", held)
    if model == "site_load":
        for position, need in enumerate(view.rows("site_need", year=year)):
            _operator(trace, view, need, is_first=position == 0)
    elif model == "growth_ratio":
        _growth_ratio(trace, view, year)
    else:
        _m1768(trace, view, model, year)
    return trace
