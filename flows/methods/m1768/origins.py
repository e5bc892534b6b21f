"""The end of an M.1768 trace: from a category's demand to the figures that the user typed."""

from pathlib import PurePosixPath

from specneed.flows.presenting.formatting import number, traced
from specneed.flows.presenting.trace import Explanation
from specneed.flows.presenting.view import Row, View
from specneed.stages.m1768.market.volumes import KBIT_PER_GB

_LEVEL = 7
_PLACE = ("region", "year", "environment")
_MOST_SERVICES = 5


def habits(row: Row, unicast: bool = True) -> str:
    users = f"{traced(row['users_per_km2'])} users/km² × " * unicast
    return (
        f"{users}{traced(row['sessions_per_hour'])} sessions/h × {traced(row['duration_s'])} s ×"
        f" {traced(row['bit_rate_kbps'])} kbit/s"
    )


def _given(view: View, table: str, **labels: object) -> list[Row]:
    """An input's rows as the file has them, before `set` and `scale`."""
    return view.rows(f"inputs/{PurePosixPath(view.settings['inputs'][table]).stem}", **labels)


def _explain_usage(view: View, demand: Row, services: list[Row], out: Explanation) -> None:
    (row,) = view.rows("projection", **{key: demand[key] for key in _PLACE})
    people = gb = ""
    if "population" in row:  # older runs kept only the grown figures
        years = row["year"] - row["base_year"]

        def grown(pct: float) -> str:
            return f" × {number(1 + pct / 100)}^{years} for {number(pct)} % growth a year" * bool(
                years and pct
            )

        people = (
            f"{number(row['population'])} people × {number(row['penetration_pct'])}"
            f" %{grown(row['subscriber_growth_pct'])}"
        )
        gb = (
            f"{number(row['base_gb_per_subscriber_month'])} GB in"
            f" {row['base_year']}{grown(row['growth_pct'])}"
        )
    busy_kbit = row["gb_per_subscriber_month"] * KBIT_PER_GB * row["busy_hour_pct"] / 100
    busy_kbit /= row["days_per_month"]
    for each in services:
        share = each["sessions_per_hour"] * each["duration_s"] * each["bit_rate_kbps"] / busy_kbit
        detail = (
            f"{traced(100 * share)} % of {traced(busy_kbit)} kbit /"
            f" ({number(each['duration_s'])} s ×"
            f" {number(each['bit_rate_kbps'])} kbit/s)"
        )
        out.add(
            _LEVEL, "", f"sessions of {each['service']}", each["sessions_per_hour"], "1/h", detail
        )
    detail = (
        f"{number(row['busy_hour_pct'])} % of one of {number(row['days_per_month'])} days is"
        f" {traced(busy_kbit)} kbit"
    )
    out.add(
        _LEVEL + 1,
        "",
        "a subscription's month",
        row["gb_per_subscriber_month"],
        "GB",
        "; ".join(filter(None, [gb, detail])),
    )
    detail = f"over {number(row['area_km2'])} km²"
    out.add(
        _LEVEL,
        "",
        "subscriptions",
        row["subscribers"],
        "",
        f"{people}, {detail}" if people else detail,
    )


def _explain_calibration(view: View, demand: Row, out: Explanation) -> None:
    (row,) = view.rows("calibration_factors", region=demand["region"], year=demand["year"])
    # Regions that were fitted to one total have one factor.
    fitted = view.rows("calibration_factors", year=demand["year"], factor=row["factor"])
    stated, given = (
        sum(each[name] for each in fitted) for name in ("pb_per_month", "given_pb_per_month")
    )
    detail = (
        f"for the sessions: {traced(stated)} PB a month in calibration / {traced(given)} PB as"
        " given"
    )
    out.add(_LEVEL, "", "calibration factor", row["factor"], "", detail)


def explain_origin(view: View, demand: Row, out: Explanation) -> None:
    keys = (*_PLACE, "interval", "category", "direction")
    unicast = demand["mode"] == "unicast"
    own = {key: demand[key] for key in keys} | {"multicast": not unicast}
    if "projection" in view.run.tables and "usage" in view.settings["inputs"]:
        _explain_usage(
            view, demand, [r for r in view.rows("market", **own) if r["sessions_per_hour"]], out
        )
        return
    if unicast and "calibration" in view.settings["inputs"]:
        _explain_calibration(view, demand, out)
    rows = _given(view, "market", **own)
    if len(rows) == 1 and habits(rows[0]) == habits(demand):
        return
    rows.sort(
        key=lambda r: (
            -r["users_per_km2"] * r["sessions_per_hour"] * r["duration_s"] * r["bit_rate_kbps"]
        )
    )
    for row in rows[:_MOST_SERVICES]:
        name = row["service"] or row["category"]
        out.add(
            _LEVEL,
            "1-4",
            f"{name}, as the market gives it",
            row["sessions_per_hour"],
            "1/h",
            habits(row, unicast),
        )
    if len(rows) > _MOST_SERVICES:
        out.add(_LEVEL, "1-4", "smaller services", len(rows) - _MOST_SERVICES, "")
