"""Traces an M.1768 total back to the market."""

from specneed.flows.methods.m1768.origins import explain_origin, habits
from specneed.flows.methods.m1768.summary import TITLES
from specneed.flows.presenting.formatting import traced
from specneed.flows.presenting.trace import Explanation, Part
from specneed.flows.presenting.view import Row, View, largest
from specneed.pipeline.schema.labels import place
from specneed.stages.m1768.schema.labels import SCOPES, TERMS_OF_SCOPE

_PARTS = {
    "traffic_mhz": "carried traffic",
    "headroom_mhz": "quality-of-service headroom",
    "deployment_mhz": "minimum deployment and granularity",
    "guard_mhz": "guard bands",
}
_EQUATION_OF_SCOPE = {"ratg1": "50", "ratg2": "50", "total": "52", "total_fsu": "53"}
_NETWORK = ("region", "year", "interval", "teledensity", "ratg")
_CELL = (*_NETWORK, "layer", "direction", "mode")


def _labels(row: Row, keys: tuple[str, ...]) -> Row:
    return {key: row[key] for key in keys}


def _explain_traffic(view: View, traffic: Row, out: Explanation) -> None:
    """The demand behind one category's traffic in a cell."""
    own = _labels(traffic, (*_CELL, "category"))
    environments = {row["environment"] for row in view.rows("balance", **own)}
    demand = {row["environment"]: row for row in view.rows("demand", **own)}
    unicast = traffic["mode"] == "unicast"
    total_kbps = 0.0
    for share in view.rows("distribution", **own):
        if share["environment"] not in environments:
            continue
        row = demand[share["environment"]]
        users = row["users_per_km2"] if unicast else 1
        erlang = (
            share["share_pct"] / 100 * users * row["sessions_per_hour"] * row["duration_s"] / 3600
        )
        total_kbps += erlang * row["bit_rate_kbps"]
        detail = f"{traced(share['share_pct'])} % of {habits(row, unicast)}"
        unit = "kbit/s/km²" if unicast else "kbit/s"
        kbps = erlang * row["bit_rate_kbps"]
        out.add(6, "1-15", f"from {TITLES.place(row, 'environment')}", kbps, unit, detail)
        explain_origin(view, row, out)
    if unicast:
        out.add(6, "16", "cell area", traffic["offered_kbps"] / total_kbps, "km²")


def _explain_cell(view: View, cell: Row, out: Explanation, down_to_demand: bool) -> None:
    own = _labels(cell, _CELL)
    needs, traffic = view.rows("requirements", **own), view.rows("traffic", **own)
    name = f"{cell['mode']} {cell['direction']}"
    for switching, marker in (("circuit", "width_channels"), ("packet", "packet_kbps")):
        categories = {row["category"]: row for row in needs if row[marker] is not None}
        if not categories:
            continue
        offered = [row for row in traffic if row["category"] in categories]
        detail = f"for {traced(sum(row['offered_kbps'] for row in offered))} kbit/s offered; "
        if switching == "circuit":
            worst = largest(categories.values(), "blocking_pct")
            detail += (
                f"{cell['channels']} channels, at which {TITLES.place(worst, 'category')} is"
                " blocked most,"
                f" {worst['blocking_pct']:.3g} %"
            )
        else:
            detail += (
                "set by the delay of"
                f" {TITLES.place(largest(categories.values(), marker), 'category')}"
            )
        kbps = cell[f"{switching}_kbps"]
        equation = "25, 26" if switching == "circuit" else "29, 30"
        out.add(4, equation, f"{name}, {switching}", kbps, "kbit/s", detail)
        if down_to_demand and kbps == max(cell["circuit_kbps"], cell["packet_kbps"]):
            most = largest(offered, "offered_kbps")
            quantity = TITLES.place(most, "category")
            erlang = f"the largest category; {traced(most['offered_erlang'])} Erl"
            out.add(5, "17-19", quantity, most["offered_kbps"], "kbit/s", erlang)
            _explain_traffic(view, most, out)


def _explain_efficiency(view: View, layer: Row, out: Explanation, level: int) -> None:
    """Only a simulated efficiency has more behind it than a cell of the input."""
    if "replaced_efficiency" not in view.run.tables:
        return
    for row in view.rows("replaced_efficiency", **_labels(layer, (*_NETWORK, "layer"))):
        detail = (
            f"{row['link']}, {view.settings['simulation']['snapshots']:,} snapshots;"
            f" {traced(row['alone_bps_hz'])} without interferers; it replaces the input's"
            f" {traced(row['given_bps_hz'])}"
        )
        out.add(level, "M.2101", "simulated efficiency", row["used_bps_hz"], "bit/s/Hz", detail)


def _explain_layer(view: View, layer: Row, out: Explanation) -> None:
    own = _labels(layer, (*_NETWORK, "layer"))
    (spectrum,) = view.rows("spectrum", **own)
    quotients = [
        f"{traced(spectrum[f'{mode}_kbps'])} kbit/s {mode} / {traced(spectrum[f'{mode}_bps_hz'])}"
        " bit/s/Hz"
        for mode in ("unicast", "multicast")
        if spectrum[f"{mode}_kbps"]
    ]
    out.add(
        3, "34-38", "need of all operators", spectrum["spectrum_mhz"], "MHz", " + ".join(quotients)
    )
    _explain_efficiency(view, layer, out, 4)
    cells = [
        {**row, "kbps": row["circuit_kbps"] + row["packet_kbps"]}
        for row in view.rows("capacity", **own)
    ]
    for cell in cells:
        _explain_cell(view, cell, out, cell is largest(cells, "kbps"))


def _explain_network(view: View, network: Row, out: Explanation, equation: str) -> None:
    """One RATG in one interval and teledensity."""
    layers = view.rows("deployment", **_labels(network, _NETWORK))
    counted = [layer for layer in layers if layer["counted"]]
    summands = " + ".join(traced(layer["deployed_mhz"]) for layer in counted)
    detail = (
        f"{network['operators']} operators × ({summands}) + {traced(network['guard_mhz'])} of guard"
        f" bands; {TITLES.place(network, 'region', 'interval', 'teledensity')}"
    )
    out.add(1, equation, TITLES.place(network, "ratg"), network["spectrum_mhz"], "MHz", detail)
    for layer in layers:
        detail = (
            f"needs {traced(layer['needed_mhz'])}; at least {traced(layer['min_deployment_mhz'])},"
            f" then in steps of {traced(layer['granularity_mhz'])}"
            + ("" if layer["counted"] else "; not counted, as it reuses another layer's (eq. 41)")
        )
        out.add(
            2,
            "39, 40",
            f"{TITLES.place(layer, 'layer')}, per operator",
            layer["deployed_mhz"],
            "MHz",
            detail,
        )
        if view.in_brief:
            continue
        if layer is largest(counted, "needed_mhz"):
            _explain_layer(view, layer, out)
        else:
            _explain_efficiency(view, layer, out, 3)


def _explain_term(view: View, peak: Row, out: Explanation) -> None:
    term = peak["term"]
    networks = view.rows("adjusted", **_labels(peak, _NETWORK[:-1]))
    if term == "fsu_pool":
        outside = {
            row["term"][:5]
            for row in view.rows("peaks", region=peak["region"], year=peak["year"])
            if "outside" in row["term"]
        }
        networks = [row for row in networks if row["ratg"] not in outside]
    else:
        networks = [row for row in networks if term.startswith(row["ratg"])]
    for network in networks:
        _explain_network(view, network, out, "41-51")
    out.parts += [Part(term, name, peak[column]) for column, name in _PARTS.items()]
    if peak["fsu_margin_mhz"]:
        detail = f"fsu_margin is {traced(view.settings['fsu_margin'])}"
        out.add(1, "45", "FSU margin", peak["fsu_margin_mhz"], "MHz", detail)
        out.parts.append(Part(term, "FSU margin", peak["fsu_margin_mhz"]))


def explain(view: View) -> Explanation:
    view.require("scope", SCOPES)
    view.require("region", view.labels("by_region", "region"))
    scope = view.scope or "total"
    totals = (
        view.rows("by_region", scope=scope, region=view.region)
        if view.region
        else view.rows("result", scope=scope)
    )
    view.require("year", (row["year"] for row in totals))
    total = largest((row for row in totals if view.year in (None, row["year"])), "spectrum_mhz")
    peaks = [
        peak
        for peak in view.rows("peaks", year=total["year"])
        if peak["term"] in TERMS_OF_SCOPE[scope]
        and (peak["region"] == view.region if view.region else peak["sets_result"])
    ]
    out = Explanation()
    over = "intervals and teledensities" if view.region else "intervals, teledensities and regions"
    detail = f"each term at its largest over {over}" if peaks else "RATG1 and 2 have no traffic"
    quantity = ", ".join(
        filter(None, [TITLES.label("scope", scope), place(total, "region", "year")])
    )
    out.add(0, _EQUATION_OF_SCOPE[scope], quantity, total["spectrum_mhz"], "MHz", detail)
    for peak in peaks:
        _explain_term(view, peak, out)
    return out
