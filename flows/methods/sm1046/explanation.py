"""Traces a system's relative efficiency. The scope is the system; by default the best."""

from specneed.flows.methods.sm1046.summary import best_rival, rating
from specneed.flows.presenting.formatting import traced
from specneed.flows.presenting.trace import Explanation
from specneed.flows.presenting.view import Row, View
from specneed.pipeline.schema.labels import place


def _explain_system(row: Row, name: str, out: Explanation) -> None:
    measure, unit = ("erlang", "Erl") if row["traffic_kbps"] is None else ("kbps", "kbit/s")
    efficiency, traffic = row[f"efficiency_{measure}_mhz_km2"], row[f"traffic_{measure}"]
    detail = f"{traced(traffic)} {unit} / SUF"
    out.add(1, "16", f"SUE of {name}", efficiency, f"{unit}/MHz/km²", detail)
    detail = (
        f"{traced(row['bandwidth_mhz'])} MHz × {traced(row['area_km2'])} km² ×"
        f" {traced(row['time_share'])} of the time"
    )
    out.add(2, "15", f"SUF of {name}", row["utilisation_mhz_km2"], "MHz·km²", detail)


def explain(view: View) -> Explanation:
    rows = view.rows("result")
    for option, column in (("region", "region"), ("year", "year"), ("scope", "system")):
        view.require(option, dict.fromkeys(row[column] for row in rows))
        rows = [row for row in rows if getattr(view, option) in (None, row[column])]
    row = best_rival(view, rows)
    name = view.settings["reference"]
    (reference,) = view.rows("result", region=row["region"], year=row["year"], system=name)
    out = Explanation()
    quantity = ", ".join(filter(None, [f"RSE of {row['system']}", place(row, "region", "year")]))
    out.add(0, "17", quantity, row["relative_efficiency"], "", rating(row))
    _explain_system(row, row["system"], out)
    _explain_system(reference, f"the reference, {name}", out)
    return out
