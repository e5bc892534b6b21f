"""Traces an M.2101 result to the distributions and settings behind it."""

import math
from typing import Any

from specneed.flows.methods.m2101 import outcome
from specneed.flows.presenting.formatting import amount, earned, number
from specneed.flows.presenting.trace import Explanation
from specneed.flows.presenting.view import Row, View
from specneed.pipeline.schema.errors import InputError
from specneed.stages.m2101.schema.external_results import LINK_BUDGETS
from specneed.stages.m2101.schema.tables import LINK_PREFIXES

# The equations of each direction.
_EQUATIONS = {
    "tx_power": {"downlink": "5", "uplink": "23"},
    "aggregate": {"downlink": "7", "uplink": "15"},
    "rx_power": {"downlink": "8", "uplink": "16"},
    "sinr": {"downlink": "9", "uplink": "17"},
    "intra_interference": {"downlink": "10", "uplink": "18"},
    "interfered_sinr": {"downlink": "12", "uplink": "20"},
    "external_interference": {"downlink": "13", "uplink": "21"},
}


def _stated(settings: Row, prefix: str, *names: str) -> str:
    """`victim.x_m=0, victim.y_m=15000`, as they would be overridden."""
    own: Any = settings
    for part in filter(None, prefix.split(".")):
        own = own[part]
    values = ((name, own[name]) for name in names if own.get(name) is not None)
    return ", ".join(f"{prefix}{k}={number(v) if isinstance(v, float) else v}" for k, v in values)


def _add_median(view: View, out: Explanation, level: int, name: str, words: str, how: str) -> None:
    """From `cdf`, whose percentiles do not depend on those that the study asks for."""
    link = view.settings["link"]
    rows = view.rows("cdf", quantity=LINK_PREFIXES[link] + name) or view.rows("cdf", quantity=name)
    at = {row["percentile"]: row["value"] for row in rows}
    if at.get(50) is not None:
        low, high = (
            "none" if at[each] is None else earned(at[each], rows[0]["unit"]) for each in (5, 95)
        )
        detail = "; ".join(filter(None, [f"5 to 95 %: {low} to {high}", how]))
        equation = _EQUATIONS.get(name, {}).get(link, "")
        out.add(level, equation, f"{words}, median", at[50], rows[0]["unit"], detail)


def _transmitters(settings: Row, link: str) -> list[str]:
    if link == "uplink":
        return ["ue."]
    if settings["topology"] != "heterogeneous":
        layered = settings["topology"] == settings["small_cells"]["placement"] == "sites"
        return ["bs.", "small_bs."] if layered else ["bs."]
    return ["bs.", "small_bs."] if settings["small_cells"]["with_macro"] else ["small_bs."]


def _add_power(view: View, out: Explanation, level: int) -> None:
    settings, link = view.settings, view.settings["link"]
    by_element = "element_power_dbm", "polarisations"
    how = [
        _stated(
            settings,
            each,
            *(by_element if settings[each[:-1]].get(by_element[0]) is not None else ["power_dbm"]),
        )
        for each in _transmitters(settings, link)
    ]
    how.append(
        _stated(settings, "uplink.", "p0_dbm", "alpha")
        if link == "uplink"
        else _stated(settings, "users.", "scheduled")
    )
    _add_median(view, out, level, "tx_power", "power of a link", ", ".join(how))


def _add_network(view: View, out: Explanation, level: int) -> None:
    settings = view.settings
    active = [row["active_stations"] for row in view.rows("snapshot_samples")]
    how = f"{_stated(settings, '', 'topology')}, {_stated(settings, 'load.', 'pct', 'up_to_pct')}"
    out.add(level, "", "active stations, mean", sum(active) / len(active), "", how)


def _add_sinr(view: View, out: Explanation, level: int) -> None:
    settings = view.settings
    _add_median(view, out, level, "sinr", "SINR", "without external interference")
    _add_median(view, out, level + 1, "rx_power", "received power", "")
    _add_power(view, out, level + 2)
    _add_median(view, out, level + 2, "coupling_loss", "coupling loss", "")
    stations = _transmitters(settings, "downlink")
    models = ", ".join(_stated(settings, each, "path_loss") for each in stations)
    patterns = ", ".join(_stated(settings, f"{each}antenna.", "pattern") for each in stations)
    _add_median(view, out, level + 3, "path_loss", "path loss", models)
    _add_median(view, out, level + 3, "bs_antenna_gain", "station's gain", patterns)
    _add_median(view, out, level + 3, "ue_antenna_gain", "UE's gain", "")
    _add_median(view, out, level + 1, "intra_interference", "own interference", "")
    _add_network(view, out, level + 2)


def _add_efficiency(view: View, result: Row, out: Explanation, level: int) -> None:
    link = result["link"]
    mapping = _stated(view.settings, f"{link}.", "attenuation", "min_sinr_db", "max_sinr_db")
    figure = outcome.estimate(view, result, "efficiency", "_bps_per_hz", "bit/s/Hz")
    if view.settings[link].get("mapping") in ("table", "steps"):
        mapping = "the table throughputs"
    detail = f"{figure}, the mean of a loaded cell; SINR is mapped by {mapping}"
    out.add(level, "", f"{link} efficiency", result["efficiency_bps_per_hz"], "bit/s/Hz", detail)
    _add_sinr(view, out, level + 1)


def _add_criterion(view: View, verdict: Row, out: Explanation, level: int) -> None:
    named = f"{verdict['criterion']}, " * (verdict["criterion"] != "criterion")
    detail = f"{named}{verdict['verdict']}: {outcome.finding(view, verdict)}"
    if verdict["value"] is None:
        quantity = f"{outcome.samples_of(view)} above the criterion"
        out.add(level, "", quantity, verdict["exceedance_pct"], "%", detail)
    else:
        out.add(
            level, "", outcome.measure(view, verdict), verdict["value"], verdict["unit"], detail
        )


def _add_criteria(view: View, result: Row, out: Explanation) -> int:
    """The deciding one comes last, and what follows explains it. Gives the level for that."""
    deciding, *rest = outcome.verdicts_of(view)
    level = int(bool(view.settings["inputs"].get("criteria")) and result["margin_db"] is not None)
    if level:
        margin = outcome.estimate(view, result, "margin", "_db", "dB")
        detail = f"{margin}, of the criterion {deciding['criterion']}; {result['verdict']}"
        out.add(0, "", "least margin", result["margin_db"], "dB", detail)
    for verdict in (*rest, deciding):
        _add_criterion(view, verdict, out, level)
    if words := outcome.worst_station(view, deciding)[1]:
        share_pct = deciding["worst_station_exceedance_pct"]
        worst_pct = (
            deciding["worst_station_throughput_loss_pct"] if share_pct is None else share_pct
        )
        out.add(level + 1, "", "worst station's share", worst_pct, "%", words)
    return level + 1


def _add_budget(view: View, out: Explanation, level: int) -> None:
    for row in outcome.rows(view, "link_budgets")[:1]:
        where = f"snapshot {row['snapshot']}, the median of one network's"
        out.add(
            level, "", "interference in a typical snapshot", row["interference_dbm"], "dBm", where
        )
        end = "station" if row["end"] == "bs" else "a UE of station"
        path = (
            f"{end} {row['station']}, {amount(row['distance_km'], 'km')} at an elevation of"
            f" {amount(row['elevation_deg'], '°')}"
        )
        out.add(level + 1, "", "by its strongest path", row["strongest_dbm"], "dBm", path)
        names = list(LINK_BUDGETS.by_name)
        for name in names[names.index("power_dbm") : names.index("strongest_dbm")]:
            if column := row[name] and LINK_BUDGETS.by_name[name]:
                words = column.title if column.title.startswith("IMT") else column.title.lower()
                out.add(level + 2, "", words, row[name], column.unit)
        out.add(level + 1, "", "added by all other paths", row["rest_db"], "dB")


def _add_deployments(view: View, out: Explanation, level: int) -> None:
    parts = outcome.rows(view, "contributions")
    for name in dict.fromkeys(row["deployment"] for row in parts) if len(parts) > 1 else ():
        own = [row for row in parts if row["deployment"] == name]
        stations, share_pct = (sum(row[key] for row in own) for key in ("stations", "share_pct"))
        detail = (
            f"in {len(own):,} place{'s' * (len(own) > 1)}; {amount(share_pct, '%')} of the mean"
            " interference"
        )
        out.add(level, "", f"stations of the deployment {name}", stations, "", detail)


def _explain_interferer(view: View, result: Row, out: Explanation) -> None:
    settings, link = view.settings, result["link"]
    (summary,) = view.rows("victim_summary")
    level = _add_criteria(view, result, out)
    both = settings["duplex"] != "fdd"
    how = [
        f"sum over {summary['networks']:,} network{'s' * (summary['networks'] > 1)}",
        _stated(settings, "", "duplex", "tdd_downlink_pct" if both else "link"),
        _stated(settings, "external_path.", "path_loss", "time_pct", "clutter"),
    ]
    if outcome.verdicts_of(view)[0]["quantity"] == "power_dbm":
        how.insert(0, "in the victim's whole band")
    equation = "7, 15" if both else _EQUATIONS["aggregate"][link]
    if result["i_over_n_db"] is None:
        out.add(level, equation, "interference at that share", 0, "mW", "; ".join(how))
    else:
        level_dbm = result["i_over_n_db"] + summary["noise_dbm"]
        out.add(level, equation, "interference at that share", level_dbm, "dBm", "; ".join(how))
    _add_deployments(view, out, level + 1)
    _add_budget(view, out, level + 1)
    _add_network(view, out, level + 1)
    _add_power(view, out, level + 1)
    victim = settings["victim"]
    pointing = _stated(settings, "victim.", "pattern", "bearing_deg", "elevation_deg")
    out.add(level + 1, "", "victim's peak gain", victim["gain_dbi"], "dBi", pointing)
    for row in view.rows("layout", kind="victim"):
        distance_km = math.hypot(row["x_m"], row["y_m"]) / 1000
        height = f"along the ground; it is {amount(row['height_m'], 'm')} high"
        out.add(level + 1, "", "victim's distance from the centre", distance_km, "km", height)
    own_mhz = settings["band"]["frequency_mhz"]
    offset_mhz = (victim["frequency_mhz"] or own_mhz) - own_mhz
    bands = (
        _stated(settings, "band.", "frequency_mhz", "bandwidth_mhz"),
        _stated(settings, "victim.", "acs_db", "fdr_db"),
    )
    out.add(
        level + 1,
        "",
        "victim's frequency offset",
        offset_mhz,
        "MHz",
        ", ".join(filter(None, bands)),
    )
    width_mhz = victim["bandwidth_mhz"] or settings["band"]["bandwidth_mhz"]
    noise = f"kTB, at {number(victim['noise_temperature_k'])} K in {number(width_mhz)} MHz"
    out.add(level, "", "victim's noise", summary["noise_dbm"], "dBm", noise)


def _explain_victim(view: View, result: Row, out: Explanation) -> None:
    settings = view.settings
    level = _add_criteria(view, result, out)
    names = [row["name"] for row in view.rows("layout", kind="interferer")]
    sources = ", ".join(names[:5]) + f" and {len(names) - 5} more" * (len(names) > 5)
    path = _stated(settings, "external_path.", "path_loss", "clutter")
    _add_median(
        view, out, level, "external_interference", "interference", f"from {sources}; {path}"
    )
    _add_budget(view, out, level + 1)
    receivers = _transmitters(settings, "uplink" if result["link"] == "downlink" else "downlink")
    for owner in receivers:
        figure_db = settings[owner.rstrip(".")]["noise_figure_db"]
        out.add(level, "", "noise figure", figure_db, "dB", f"{owner}noise_figure_db")
    out.add(
        0,
        "",
        "throughput lost",
        result["throughput_loss_pct"],
        "%",
        outcome.estimate(view, result, "throughput_loss", "_pct", "%")
        + ", the mean over all links",
    )
    _add_median(view, out, 1, "interfered_sinr", "SINR with the interferers", "")
    _add_efficiency(view, result, out, 1)


def explain(view: View) -> Explanation:
    for option in ("year", "region", "scope"):
        if getattr(view, option) is not None:
            raise InputError(f"an M.2101 run has no {option}s; leave that option out")
    result = outcome.result_of(view)
    out = Explanation()
    if result["role"] == "interferer":
        _explain_interferer(view, result, out)
    elif result["role"] == "victim":
        _explain_victim(view, result, out)
    else:
        _add_efficiency(view, result, out, 0)
    return out
