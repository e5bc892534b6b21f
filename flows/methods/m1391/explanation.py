"""Traces an M.1391 total back to the monthly forecasts."""

from specneed.flows.methods.largest_region import pick_total
from specneed.flows.presenting.formatting import traced
from specneed.flows.presenting.trace import Explanation, Part
from specneed.flows.presenting.view import Row, View
from specneed.stages.m1391.convert_forecast import KBIT_PER_MBYTE

_EQUATIONS = {"multimedia": "1", "broadcast": "3", "circuit": "5"}
_KEYS = ("region", "year", "system", "carrier")


def _monthly(row: Row, carrier: Row) -> tuple[str, str]:
    """The equation that converts a forecast, and the forecast in words."""
    circuit = row["kind"] == "circuit"
    if row["monthly_mbyte"] is None:
        minutes = f"{traced(row['monthly_minutes'])} min a month"
        if circuit:
            return "6b", f"{minutes} / 60"
        return "2c", f"{minutes} at {traced(row['codec_kbps'])} kbit/s"
    mbyte = f"{traced(row['monthly_mbyte'])} Mbyte a month"
    if circuit:
        return "6a", f"{mbyte} at {traced(carrier['rate_kbps'])} kbit/s"
    return "4" if row["kind"] == "broadcast" else "2b", mbyte


def _explain_category(row: Row, carrier: Row, factor: float, out: Explanation) -> None:
    equation, monthly = _monthly(row, carrier)
    monthly += f" × {traced(factor)} by traffic_factor" * (factor != 1)
    detail = (
        f"{monthly} × p_BH {traced(row['busy_hour_share'])} × p_HS {traced(row['hot_spot_share'])}"
        f" × H {traced(row['busy_hour_offset'])}"
        f" / ({traced(row['days_per_month'])} days × {row['beams']} beams)"
    )
    if row["kind"] == "circuit":
        out.add(3, equation, row["category"], row["busy_hour_erlang"], "Erl", detail)
    else:
        out.add(3, equation, row["category"], row["busy_hour_mbyte"], "Mbyte", detail)


def _explain_carrier(view: View, row: Row, out: Explanation) -> None:
    term, equation = f"{row['system']}, {row['carrier']}", _EQUATIONS[row["kind"]]
    detail = (
        f"{row['beams']} beams × {row['carriers_per_beam']} carriers ×"
        f" {traced(row['bandwidth_mhz'])} MHz"
    )
    out.add(1, equation, term, row["spectrum_mhz"], "MHz", detail)
    if row["kind"] == "circuit":
        erlang = row["busy_hour_erlang"]
        detail = f"Erlang B for {traced(erlang)} Erl at {traced(row['blocking_pct'])} %"
        # At a high blocking target, fewer carriers are needed than Erlang are offered.
        filled = min(erlang, row["unrounded_carriers"])
    else:
        detail = (
            f"{traced(row['busy_hour_mbyte'])} Mbyte × {KBIT_PER_MBYTE} / (3600 s ×"
            f" {traced(row['efficiency'])} × {traced(row['rate_kbps'])} kbit/s) ="
            f" {traced(row['unrounded_carriers'])}, rounded up"
        )
        filled = row["unrounded_carriers"] * row["efficiency"]
    out.add(2, equation, "carriers per beam", row["carriers_per_beam"], "", detail)
    for category in view.rows("traffic", **{key: row[key] for key in _KEYS}):
        _explain_category(category, row, view.settings.get("traffic_factor", 1), out)
    traffic_mhz = filled * row["beams"] * row["bandwidth_mhz"]
    out.parts += [
        Part(term, "traffic", traffic_mhz),
        Part(term, "load and blocking targets", row["unrounded_mhz"] - traffic_mhz),
        Part(term, "whole carriers", row["spectrum_mhz"] - row["unrounded_mhz"]),
    ]


def explain(view: View) -> Explanation:
    total, name = pick_total(view)
    out = Explanation()
    out.add(0, "7", name, total["spectrum_mhz"], "MHz", "the sum over systems and carrier types")
    rows = view.rows("spectrum", region=total["region"], year=total["year"])
    for row in sorted(rows, key=lambda row: -row["spectrum_mhz"]):
        _explain_carrier(view, row, out)
    return out
