"""The sections of an M.1768 run."""

from collections import defaultdict
from collections.abc import Iterator

from specneed.flows.methods.m1768.summary import TITLES, ground_column
from specneed.flows.presenting.blocks import Block, Chart, Section, Sheet, Text
from specneed.flows.presenting.charts import MOST_BARS, Mark, bars, curves
from specneed.flows.presenting.derivation import derivation
from specneed.flows.presenting.formatting import earned, number
from specneed.flows.presenting.sheets import table_sheet
from specneed.flows.presenting.summary import Subject
from specneed.flows.presenting.view import Row, View, largest
from specneed.pipeline.runs.stored import read_table
from specneed.stages.common.rounding import at_most
from specneed.stages.m1768.schema.labels import IMT_RATGS, LAYERS, TERMS_OF_SCOPE

_CARRIERS = {"ratg1": "RATG1", "ratg2": "RATG2", "offloaded": "RATG3", "unserved": "unserved"}
_IMPLIED = {
    "gb_per_user_month": "GB per user and month",
    "tb_per_km2_month": "TB per km² and month, with the environments that share its ground",
    "offloaded_pct": "% offloaded to RATG3",
    "unserved_pct": "% unserved",
}


def _by_ratg(rows: list[Row], key: str, labels: list[object]) -> dict[str, list[float]]:
    mhz = {(row[key], row["scope"]): row["spectrum_mhz"] for row in rows}
    return {ratg.upper(): [mhz[label, ratg] for label in labels] for ratg in IMT_RATGS}


def spectrum(view: View, year: int) -> Section:
    available = view.settings["available_mhz"]
    mark = None if available is None else Mark("available", available)
    result = view.rows("result")
    years = list(dict.fromkeys(row["year"] for row in result))
    series = _by_ratg(result, "year", years)
    if len(years) > MOST_BARS:
        series["total"] = [row["spectrum_mhz"] for row in result if row["scope"] == "total"]
        lines = {name: (years, values) for name, values in series.items()}
        svg = curves(lines, "Year", "Spectrum, MHz", y_mark=mark, points=True, ylim=(0, None))
    else:
        svg = bars([each or "any year" for each in years], series, "Spectrum, MHz", mark)
    blocks: list[Block] = [Chart("By year and RATG, without flexible spectrum use (eq. 52)", svg)]
    rows = view.rows("by_region", year=year)
    totals = sorted((r for r in rows if r["scope"] == "total"), key=lambda r: -r["spectrum_mhz"])
    when = f" in {year}" * bool(year)
    if len(totals) > 1:
        regions = [row["region"] for row in totals[:MOST_BARS]]
        which = f"The {MOST_BARS} that need most" if len(totals) > MOST_BARS else "By region"
        svg = bars(regions, _by_ratg(rows, "region", regions), "Spectrum, MHz", mark)
        blocks.append(
            Chart(which + f" of {len(totals):,} regions" * (len(totals) > MOST_BARS) + when, svg)
        )
    if len(totals) > MOST_BARS:
        ranked = {"": (range(1, len(totals) + 1), [row["spectrum_mhz"] for row in totals])}
        svg = curves(ranked, "Rank of the region", "Spectrum, MHz", y_mark=mark, ylim=(0, None))
        blocks.append(Chart(f"All {len(totals):,} regions{when}", svg))
    if len(totals) > 1:
        blocks.append(
            Text(
                "Each RATG counts with the region in which it needs most (eq. 50), so the total"
                " may exceed that of every region."
            )
        )
    if mark:
        blocks.append(table_sheet(view.run, "sufficiency", scenario=view.scenario))
    return Section("Spectrum by year, RATG and region", blocks)


def _shares_chart(caption: str, kbps: dict[str, dict[str, float]], names: list[str]) -> Chart:
    """`kbps` is by environment, then by name."""
    sums = {environment: sum(each.values()) for environment, each in kbps.items()}
    labels = [
        f"{TITLES.label('environment', name)}: {earned(each / 1000)}" for name, each in sums.items()
    ]
    series = {
        TITLES.label("layer", name): [100 * kbps[e].get(name, 0) / sums[e] for e in kbps]
        for name in names
        if any(each.get(name) for each in kbps.values())
    }
    svg = bars(labels, series, "Share of the traffic, %", with_sums=False)
    return Chart(caption, svg)


def _layer_kbps(view: View, where: Row, balance: list[Row]) -> dict[str, dict[str, float]]:
    keys = ("category", "environment", "direction")
    offered = {
        tuple(row[key] for key in keys): row["users_per_km2"]
        * (row["sessions_per_hour"] * row["duration_s"] / 3600)
        * row["bit_rate_kbps"]
        for row in view.rows("demand", mode="unicast", **where)
    }
    kbps: dict[str, dict[str, float]] = {
        row["environment"]: defaultdict(float, unserved=row["unserved_kbps_per_km2"])
        for row in balance
    }
    for row in view.rows("distribution", mode="unicast", **where):
        if row["environment"] in kbps:
            own = offered[tuple(row[key] for key in keys)] * row["share_pct"] / 100
            kbps[row["environment"]][row["layer"]] += own
    return kbps


def _traffic(view: View, where: Row) -> Iterator[Block]:
    balance = [row for row in view.rows("balance", **where) if row["offered_kbps_per_km2"]]
    if not balance:
        yield Text("There is no unicast traffic where the result is set.")
        return
    there = TITLES.place(where, *where)
    yield Text(
        f"Unicast traffic where the largest term of the result is set{f': {there}' * bool(there)}."
        " Beside each service environment stands its traffic in Mbit/s per km². RATG3's traffic"
        " and unserved traffic are in no figure of the result."
    )
    by_ratg = {
        row["environment"]: {name: row[f"{key}_kbps_per_km2"] for key, name in _CARRIERS.items()}
        for row in balance
    }
    yield _shares_chart("By RATG", by_ratg, list(_CARRIERS.values()))
    by_layer = _layer_kbps(view, where, balance)
    yield _shares_chart("By layer, over all RATGs", by_layer, [*LAYERS, "unserved"])


def traffic(view: View, year: int) -> Section:
    peaks = view.rows("peaks", year=year, sets_result=True)
    peaks = [peak for peak in peaks if peak["term"] in TERMS_OF_SCOPE["total"]]
    blocks: list[Block] = [Text("RATG1 and RATG2 carry no traffic.")]
    if peaks:
        peak = largest(peaks, "spectrum_mhz")
        blocks = list(_traffic(view, {key: peak[key] for key in ("region", "year", "interval")}))
    return Section("Where the traffic goes", blocks)


def plausibility(view: View) -> Section:
    assumed = view.settings["plausibility"]
    implied = read_table(view.run, "plausibility", {"scenario": view.scenario})
    rows = []
    for name, words in _IMPLIED.items():
        column = ground_column(implied.column_names) if name == "tb_per_km2_month" else name
        for row in implied.sort_by([(column, "descending")]).slice(0, 1).to_pylist():
            limit = assumed.get(f"max_{name}")
            verdict = "" if limit is None else "within" if at_most(row[column], limit) else "ABOVE"
            where = TITLES.place(row, "environment", "region", "year") if row[column] else ""
            rows.append([words, row[column], limit, verdict, where, row["busy_hour_pct"]])
    caption = (
        "Unicast traffic that the market implies, if its busiest interval is the busy hour of"
        f" {number(assumed['days_per_month'])} days a month"
    )
    headers = ["measure", "highest", "threshold", "verdict", "where", "busy hour"]
    sheet = Sheet(caption, headers, rows, {"busy hour": "% of a day"})
    return Section("Is the market plausible?", [sheet] if rows else [])


def simulated_efficiency(view: View) -> Section:
    title = "Simulated efficiency"
    if "replaced_efficiency" not in view.run.tables:
        return Section(title, [])
    return Section(title, [table_sheet(view.run, "replaced_efficiency")])


def sections(subject: Subject) -> list[Section]:
    view = subject.view
    year = largest(view.rows("result", scope="total"), "spectrum_mhz")["year"]
    return [
        spectrum(view, year),
        derivation(subject.explanation, subject.titles),
        simulated_efficiency(view),
        traffic(view, year),
        plausibility(view),
    ]
