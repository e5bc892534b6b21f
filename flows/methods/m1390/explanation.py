"""Traces an M.1390 total back to people and their calls."""

from specneed.flows.methods.largest_region import pick_total
from specneed.flows.methods.m1390.summary import TITLES
from specneed.flows.presenting.formatting import traced
from specneed.flows.presenting.trace import Explanation, Part
from specneed.flows.presenting.view import Row, View
from specneed.stages.m1390.tables import CELL_SHAPES

_AREA_EQUATIONS = dict(zip(CELL_SHAPES, "2345", strict=True))
_KEYS = ("region", "year", "environment", "service", "direction")
_TERMS_TRACED = 3  # back to the people; the others stop at their channels


def _explain_traffic(row: Row, out: Explanation) -> None:
    n = {name: traced(value) for name, value in row.items() if isinstance(value, int | float)}
    detail = f"{n['users_per_cell']} users × {n['user_call_s']} call·s × {n['group_size']} cells"
    out.add(3, "8, 9", "traffic per group", row["group_erlang"], "Erl", f"{detail} / 3600")
    detail = f"{n['calls_per_hour']} calls/h × {n['duration_s']} s × {n['activity']} activity"
    out.add(4, "7", "traffic per user", row["user_call_s"], "call·s", detail)
    detail = f"{n['penetration_pct']} % of {n['people_per_km2']} people/km²"
    out.add(4, "6", "users per cell", row["users_per_cell"], "", detail)
    detail = f"{TITLES.place(row, 'cell_shape')} of radius {n['radius_m']} m"
    out.add(5, _AREA_EQUATIONS[row["cell_shape"]], "cell area", row["cell_area_km2"], "km²", detail)


def _why_channels(row: Row) -> str:
    erlang = f"{traced(row['group_erlang'])} Erl"
    if row["pinned"]:
        return f"pinned by the study, for {erlang}"
    if row["switching"] == "packet":
        return f"{erlang}, rounded up"
    return f"Erlang B for {erlang} at {traced(row['blocking_pct'])} %"


def _explain_term(view: View, row: Row, out: Explanation, in_full: bool) -> None:
    term = f"{row['service']}, {row['environment']}, {row['direction']}"
    name = TITLES.place(row, "service", "environment", "direction")
    mhz = row["weight"] * row["spectrum_mhz"]
    channels = f"{row['group_channels']} channel{'s' * (row['group_channels'] != 1)}"
    detail = (
        f"α {traced(row['weight'])} × {channels} / {row['group_size']} cells"
        f" × {traced(row['rate_kbps'])} kbit/s / {traced(row['capability_kbps_mhz'])} kbit/s/MHz"
    )
    if in_full:
        out.add(1, "10-12", name, mhz, "MHz", detail)
        out.add(2, "", "channels per group", row["group_channels"], "", _why_channels(row))
        (traffic,) = view.rows("traffic", **{key: row[key] for key in _KEYS})
        _explain_traffic(traffic, out)
    else:
        out.add(1, "10-12", name, mhz, "MHz", f"{detail}; {_why_channels(row)}")
    carried = mhz * row["carried_erlang"] / (row["group_channels"] or 1)
    out.parts += [
        Part(term, "carried traffic", carried),
        Part(term, "blocking target and whole channels", mhz - carried),
    ]


def _why_beta(total: Row) -> str:
    if total["pooled_channels"] is None:
        return "given by the study"
    if total["operators"] == 1 or not total["pooled_channels"]:
        return "one operator" if total["operators"] == 1 else "no traffic"
    return (
        f"{total['operators']} operators × {total['operator_channels']} channels /"
        f" {total['pooled_channels']}, for {traced(total['speech_erlang'])} Erl of speech"
    )


def explain(view: View) -> Explanation:
    total, name = pick_total(view)
    out = Explanation()
    detail = f"β × {traced(total['weighted_mhz'])} MHz, the sum of the terms"
    out.add(0, "14", name, total["spectrum_mhz"], "MHz", detail)
    out.add(1, "13", "β", total["beta"], "", _why_beta(total))
    rows = view.rows("spectrum", region=total["region"], year=total["year"])
    rows.sort(key=lambda row: -row["weight"] * row["spectrum_mhz"])
    for rank, row in enumerate(rows):
        _explain_term(view, row, out, rank < _TERMS_TRACED)
    out.parts.append(Part("β", "adjustment β", total["spectrum_mhz"] - total["weighted_mhz"]))
    return out
