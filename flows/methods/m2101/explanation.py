"""Traces an M.2101 result to the distributions and settings behind it."""

import math
from typing import Any

from specneed.flows.presenting.formatting import number
from specneed.flows.presenting.trace import Explanation
from specneed.flows.presenting.view import Row, View
from specneed.pipeline.schema.errors import InputError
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
    values = ((name, own[name]) for name in names if own[name] is not None)
    return ", ".join(f"{prefix}{k}={number(v) if isinstance(v, float) else v}" for k, v in values)


def _add_median(view: View, out: Explanation, level: int, name: str, words: str, how: str) -> None:
    """From `cdf`, whose percentiles do not depend on those that the study asks for."""
    link = view.settings["link"]
    rows = view.rows("cdf", quantity=LINK_PREFIXES[link] + name) or view.rows("cdf", quantity=name)
    at = {row["percentile"]: row["value"] for row in rows}
    if at.get(50) is not None:
        low, high = ("none" if at[each] is None else number(at[each]) for each in (5, 95))
        detail = "; ".join(filter(None, [f"5 to 95 %: {low} to {high}", how]))
        equation = _EQUATIONS.get(name, {}).get(link, "")
        out.add(level, equation, f"{words}, median", at[50], rows[0]["unit"], detail)


def _transmitters(settings: Row, link: str) -> list[str]:
    if link == "uplink":
        return ["ue."]
    if settings["topology"] != "heterogeneous":
        return ["bs."]
    return ["bs.", "small_bs."] if settings["small_cells"]["with_macro"] else ["small_bs."]


def _add_power(view: View, out: Explanation, level: int) -> None:
    settings, link = view.settings, view.settings["link"]
    how = [_stated(settings, each, "power_dbm") for each in _transmitters(settings, link)]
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
    detail = f"mean of a loaded cell, by the truncated Shannon bound; {mapping}"
    out.add(level, "", f"{link} efficiency", result["efficiency_bps_per_hz"], "bit/s/Hz", detail)
    _add_sinr(view, out, level + 1)


def _add_level(view: View, result: Row, out: Explanation, samples: str) -> None:
    criterion = view.settings["criterion"]
    detail = (
        f"{result['verdict']}: {result['exceedance_pct']:.3g} % are above the criterion of"
        f" {number(criterion['i_over_n_db'])} dB ({result['exceedance_low_pct']:.3g} to"
        f" {result['exceedance_high_pct']:.3g} % at {number(criterion['confidence_pct'])} %"
        f" confidence); {result['snapshots']:,} snapshots, seed {view.settings['seed']}"
    )
    quantity = f"I/N that {number(criterion['allowed_pct'])} % of the {samples} exceed"
    if result["i_over_n_db"] is None:
        detail = f"there is no {quantity}, as the others have no interference at all; {detail}"
        out.add(0, "", f"{samples} above the criterion", result["exceedance_pct"], "%", detail)
    else:
        out.add(0, "", quantity, result["i_over_n_db"], "dB", detail)


def _explain_interferer(view: View, result: Row, out: Explanation) -> None:
    settings, link = view.settings, result["link"]
    (summary,) = view.rows("victim_summary")
    _add_level(view, result, out, "snapshots")
    both = settings["duplex"] == "tdd"
    how = [
        f"sum over {summary['networks']:,} network{'s' * (summary['networks'] > 1)}",
        _stated(settings, "", "duplex", "tdd_downlink_pct" if both else "link"),
        _stated(settings, "external_path.", "path_loss", "clutter", "extra_loss_db"),
    ]
    equation = "7, 15" if both else _EQUATIONS["aggregate"][link]
    if result["i_over_n_db"] is None:
        out.add(1, equation, "interference at that share", 0, "mW", "; ".join(how))
    else:
        level_dbm = result["i_over_n_db"] + summary["noise_dbm"]
        out.add(1, equation, "interference at that share", level_dbm, "dBm", "; ".join(how))
    _add_network(view, out, 2)
    _add_power(view, out, 2)
    victim = settings["victim"]
    pointing = _stated(settings, "victim.", "pattern", "bearing_deg", "elevation_deg")
    out.add(2, "", "victim's peak gain", victim["gain_dbi"], "dBi", pointing)
    for row in view.rows("layout", kind="victim"):
        distance_km = math.hypot(row["x_m"], row["y_m"]) / 1000
        height = f"along the ground; it is {number(row['height_m'])} m high"
        out.add(2, "", "victim's distance from the centre", distance_km, "km", height)
    own_mhz = settings["band"]["frequency_mhz"]
    offset_mhz = (victim["frequency_mhz"] or own_mhz) - own_mhz
    bands = (
        _stated(settings, "band.", "frequency_mhz", "bandwidth_mhz"),
        _stated(settings, "victim.", "acs_db", "fdr_db"),
    )
    out.add(2, "", "victim's frequency offset", offset_mhz, "MHz", ", ".join(filter(None, bands)))
    width_mhz = victim["bandwidth_mhz"] or settings["band"]["bandwidth_mhz"]
    noise = f"kTB, at {number(victim['noise_temperature_k'])} K in {number(width_mhz)} MHz"
    out.add(1, "", "victim's noise", summary["noise_dbm"], "dBm", noise)


def _explain_victim(view: View, result: Row, out: Explanation) -> None:
    settings = view.settings
    _add_level(view, result, out, "links")
    names = [row["name"] for row in view.rows("layout", kind="interferer")]
    sources = ", ".join(names[:5]) + f" and {len(names) - 5} more" * (len(names) > 5)
    path = _stated(settings, "external_path.", "path_loss", "clutter")
    _add_median(view, out, 1, "external_interference", "interference", f"from {sources}; {path}")
    receivers = _transmitters(settings, "uplink" if result["link"] == "downlink" else "downlink")
    for owner in receivers:
        figure_db = settings[owner.rstrip(".")]["noise_figure_db"]
        out.add(1, "", "noise figure", figure_db, "dB", f"{owner}noise_figure_db")
    out.add(0, "", "throughput lost", result["throughput_loss_pct"], "%", "mean over all links")
    _add_median(view, out, 1, "interfered_sinr", "SINR with the interferers", "")
    _add_efficiency(view, result, out, 1)


def explain(view: View) -> Explanation:
    for option in ("year", "region", "scope"):
        if getattr(view, option) is not None:
            raise InputError(f"an M.2101 run has no {option}s; leave that option out")
    (result,) = view.rows("result")
    out = Explanation()
    if result["role"] == "interferer":
        _explain_interferer(view, result, out)
    elif result["role"] == "victim":
        _explain_victim(view, result, out)
    else:
        _add_efficiency(view, result, out, 0)
    return out
