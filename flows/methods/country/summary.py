"""The answer of a country's run: whether the holdings suffice, until when, and what is short."""

from collections.abc import Iterator, Sequence

from specneed.flows.methods.country.remarks import listed, remarks, roughly, spans, two_digits
from specneed.flows.presenting.blocks import Sheet, Tile
from specneed.flows.presenting.formatting import amount, number
from specneed.flows.presenting.summary import Summary
from specneed.flows.presenting.view import Row, View, largest
from specneed.stages.country.tables import MODELS

NO_SITES = "none will do"
_NEEDING = {
    "site_load": "the operators need",
    "m1768": "M.1768's mean cell needs",
    "growth_ratio": "the FCC's growth ratio gives",
}


def leading_rows(view: View) -> list[Row]:
    """The years of the headline's model, which is the first that ran."""
    return view.rows("result", scope=view.rows("result")[0]["scope"])


def _mhz(value: float, against: float | None = None) -> str:
    """Whole MHz, unless that hides a small one, or which side of `against` it is on."""
    return amount(value, "MHz", error=5, against=against)


def _trend(what: str, growth_pct: float, steady: str) -> str:
    change = (
        f"{what} {'growing' if growth_pct > 0 else 'falling'} {number(abs(growth_pct))} % a year"
    )
    return change if growth_pct else steady


def _premise(view: View) -> str:
    """What the answer must not be quoted without."""
    settings, last = view.settings, view.rows("forecast", studied=True)[-1]
    traffic, sites = (
        "the traffic given",
        _trend("sites", settings["site_growth_pct"], "no new sites"),
    )
    if last["years_grown"] > 0:
        traffic = _trend("traffic", settings["growth_pct"], "constant traffic")
    if settings["forecast_factor"] != 1:
        traffic += f" (times {number(settings['forecast_factor'])})"
    if any(row["years_grown"] <= 0 for row in view.rows("networks", year=last["year"])):
        sites = "the sites given"
    efficiency = _trend("efficiency", settings["efficiency_growth_pct"], "")
    return f"With {listed(filter(None, [traffic, sites, efficiency]))}"


def _verdict(view: View, rows: Sequence[Row]) -> str:
    short = [row for row in rows if not row["suffices"]]
    if not short:
        held, year = _mhz(rows[-1]["held_mhz"]), rows[-1]["year"]
        return f"the {held} held suffice through {year}, the last year studied"
    first, years = short[0], [row["year"] for row in short]
    when = f"in {years[0]}" + f" (years of shortage: {spans(years)})" * (len(years) > 1)
    if years[1:] and years == list(range(years[0], rows[-1]["year"] + 1)):
        when = f"from {years[0]}"
    who = "they fall short"
    if first["scope"] == "site_load":
        needs = view.rows("site_need", year=first["year"])
        names = [row["operator"] for row in needs if row["shortfall_mhz"]]
        who = f"{listed(names)} {'are' if names[1:] else 'is'} short"
        who = "every operator is short" if len(names) == len(needs) > 2 else who
    if first is rows[0]:
        return f"the {_mhz(first['held_mhz'])} held do not suffice: {who} {when}"
    before = rows[rows.index(first) - 1]
    return f"the {_mhz(before['held_mhz'])} held suffice until {before['year']}: {who} {when}"


def _sentence(view: View, rows: Sequence[Row]) -> str:
    peak = largest(rows, "spectrum_mhz")
    needing = f"{_NEEDING[peak['scope']]} {_mhz(peak['spectrum_mhz'], peak['held_mhz'])}"
    if peak["held_mhz"] is None:
        return f"{_premise(view)}, {needing} in {peak['year']}; the study gives no holdings."
    worst = largest(rows, "shortfall_mhz")
    lack = f", with a shortfall of {_mhz(worst['shortfall_mhz'])}"
    if not worst["shortfall_mhz"]:
        lack = ""
    elif worst is not peak:
        lack = f"; the shortfall is largest in {worst['year']}, at {_mhz(worst['shortfall_mhz'])}"
    link = ";" if lack else ":"
    return f"{_premise(view)}, {_verdict(view, rows)}{link} in {peak['year']} {needing}{lack}."


def _tiles(view: View, rows: Sequence[Row]) -> Iterator[Tile]:
    if rows[0]["held_mhz"] is None:
        return
    worst = largest(rows, "shortfall_mhz")
    if not worst["shortfall_mhz"]:
        yield Tile("0", "MHz", f"shortfall through {worst['year']}", "good")
        return
    first = next(row["year"] for row in rows if not row["suffices"])
    yield Tile(str(first), "", "first year of shortage", "bad")
    shortfall = _mhz(worst["shortfall_mhz"]).removesuffix(" MHz")
    yield Tile(shortfall, "MHz", f"shortfall in {worst['year']}", "bad")
    if worst["scope"] == "site_load":
        sites = [row["extra_sites"] for row in view.rows("site_need", year=worst["year"])]
        if None not in sites:
            yield Tile(roughly(sum(sites)), "sites", "would do in place of new spectrum")


def _whole(value: float | None) -> float | None:
    """A shortfall under 1 MHz must not read as none."""
    return value if value is None or 0 < value < 1 else round(value)


def models_sheet(view: View, leading: Sequence[Row]) -> Sheet:
    mhz = {(row["year"], row["scope"]): row["spectrum_mhz"] for row in view.rows("result")}
    models = [model for model in MODELS if (leading[0]["year"], model) in mhz]
    beside = ["held_mhz", "shortfall_mhz"] * (leading[0]["held_mhz"] is not None)
    rows = [
        [row["year"], *map(_whole, [*(mhz[row["year"], m] for m in models), *map(row.get, beside)])]
        for row in leading
    ]
    whose = f"; the shortfall is that of {MODELS[models[0]]}" * bool(beside and models[1:])
    whose += ", over the operators that are short" * (bool(whose) and models[0] == "site_load")
    headers = ["year", *(MODELS[model] for model in models), *beside]
    return Sheet(f"Spectrum needed, in MHz{whose}", headers, rows, keys=["year"])


def operators_sheet(view: View, year: int) -> Sheet:
    short = [row for row in view.rows("site_need") if row["shortfall_mhz"]]
    first_short = {row["operator"]: str(row["year"]) for row in reversed(short)}
    last_year = view.settings["last_year"]
    names = ["spectrum_mhz", "held_mhz", "shortfall_mhz"]
    rows = [
        [
            row["operator"],
            *(_whole(row[name]) for name in names),
            first_short.get(row["operator"], f"not by {last_year}"),
            f"{row['overloaded_pct']:.1f}",
            NO_SITES if row["extra_sites"] is None else two_digits(row["extra_sites"]),
        ]
        for row in view.rows("site_need", year=year)
    ]
    headers = ["operator", "Needed", *names[1:], "Short from", "overloaded_pct", "extra_sites"]
    units = dict.fromkeys(headers[1:4], "MHz") | {"overloaded_pct": "%"}
    return Sheet(f"Each operator in {year}, by Site load", headers, rows, units, keys=["operator"])


def summarise(view: View) -> Summary:
    rows = leading_rows(view)
    peak = largest(rows, "spectrum_mhz")
    sheets = [models_sheet(view, rows)]
    if peak["scope"] == "site_load":
        sheets.append(operators_sheet(view, peak["year"]))
    return Summary(
        _sentence(view, rows), list(_tiles(view, rows)), sheets, list(remarks(view, peak["year"]))
    )
