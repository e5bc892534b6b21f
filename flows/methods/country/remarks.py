"""Why the models of a country's run differ, and how far to trust them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from statistics import median

from specneed.flows.presenting.formatting import earned, number
from specneed.flows.presenting.view import Row, View
from specneed.pipeline.schema.titles import words
from specneed.stages.country.back_test import RIVALS
from specneed.stages.country.equations import gb_a_month, peak_factor

_LACKING = {
    "site_load": "operators and bands",
    "m1768": "operators and districts",
    "growth_ratio": "in_use",
}
_RECORDS = {  # of the headline's model; docs/country.md has them in full
    "site_load": "Expect errors of a factor of 1.5 within five years, and more beyond; the year of"
    " shortage has never been tested.",
    "m1768": "In France, M.1768 was 3 to 10 times below the spectrum on air.",
    "growth_ratio": "Within five years, the growth ratio has been up to 2.9 times too high.",
}


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return " and ".join(filter(None, [", ".join(others), last]))


def spans(years: Iterable[int]) -> str:
    """`2025 to 2027 and 2031`."""
    runs = groupby(enumerate(years), lambda pair: pair[1] - pair[0])
    ends = ([year for _, year in run] for _, run in runs)
    return listed(" to ".join(map(str, dict.fromkeys([run[0], run[-1]]))) for run in ends)


def two_digits(count: float) -> int:
    """All that the tail of an assumed distribution earns."""
    return round(float(f"{count:.2g}"))


def roughly(count: float) -> str:
    return f"{two_digits(count):,}"


def peak_of(view: View, block: str, year: int) -> Row:
    """The teledensity that sets an M.1768 figure, with the figure's parts."""
    return view.rows(f"{block}_peaks", year=year, term="ratg2")[0]


def _traffic(view: View, year: int) -> Iterator[str]:
    base_year = view.settings["base_year"]
    eb, base_eb = (view.rows("forecast", year=each)[0]["eb_per_year"] for each in (year, base_year))
    text = f"The traffic is {earned(eb)} EB in {year}"
    text += f", {earned(eb / base_eb, digits=2)} times that of {base_year}" * (year != base_year)
    if "teledensities" in view.run.tables and (classes := view.rows("teledensities")):
        gb = gb_a_month(eb) / sum(row["population"] for row in classes)
        text += f": {earned(gb, digits=2)} GB a month for each resident"
    yield f"{text}."


def _site_load(view: View, year: int) -> Iterator[str]:
    settings, needs = view.settings, view.rows("site_need", year=year)
    peak = peak_factor(settings["spread"], settings["design_percentile"])
    sites = [row["extra_sites"] for row in needs]
    instead = "no number of new sites will do."
    if None not in sites and sum(sites) < 1:
        instead = "hardly a site is overloaded."
    elif None not in sites:
        today = sum(row["sites"] for row in view.rows("networks", year=year))
        instead = (
            f"about {roughly(sum(sites))} more sites ({100 * sum(sites) / today:+.1f} %) would"
            " relieve every overloaded one, if each is built where the load is."
        )
    yield (
        f"Site load sizes a site at percentile {number(settings['design_percentile'])}, with"
        f" {peak:.1f} times the mean load, so that it stays under"
        f" {number(settings['max_load_pct'])} % load and a user gets"
        f" {number(settings['user_mbps'])} Mbit/s. Without new spectrum in {year}, {instead}"
    )
    speed_mbps = settings["user_mbps"]
    if paced := [row["operator"] for row in needs if speed_mbps > row["design_load_mbps"] > 0]:
        yield (
            f"In {year}, the user's speed takes more capacity than the traffic does, for"
            f" {'every operator' if len(paced) == len(needs) else listed(paced)}. It is a choice of"
            " policy (user_mbps)."
        )


def _late_low_bands(view: View) -> Iterator[str]:
    """A band that comes later, and is filled before a more efficient one that is in use."""
    years = view.labels("result", "year")
    bands = [row for row in view.rows("holdings") if row["year"] in years and row["used_mhz"]]
    held = {(row["year"], row["operator"], row["frequency_mhz"]) for row in view.rows("holdings")}
    late = [
        new
        for new in bands
        if new["year"] > years[0]
        and (new["year"] - 1, new["operator"], new["frequency_mhz"]) not in held
        and any(
            (old["year"], old["operator"]) == (new["year"], new["operator"])
            and old["rank"] > new["rank"]
            and old["capacity_mbps"] / old["width_mhz"] > new["capacity_mbps"] / new["width_mhz"]
            for old in bands
        )
    ]
    if late:
        yield (
            f"From {late[0]['year']}, a new band at {number(late[0]['frequency_mhz'])}"
            " MHz is filled before more efficient ones. That raises the MHz on air, but never the"
            " shortfall."
        )


def _assumed_efficiencies(view: View) -> Iterator[str]:
    if not all(view.labels("holdings", "efficiency_given")):
        low, high = (view.settings[f"efficiency_{n}_3ghz_bps_per_hz"] for n in ("below", "from"))
        yield (
            f"Bands that state no efficiency are taken to give {number(low)} bit/s/Hz below 3 GHz,"
            f" and {number(high)} above."
        )


def _m1768(view: View, year: int, mhz: dict[str, float]) -> Iterator[str]:
    peak, (layer, *_) = peak_of(view, "m1768", year), view.rows("m1768_spectrum", year=year)
    classes = view.rows("teledensities")
    cell = f"{words(peak['teledensity'])} cell" if classes[1:] else "cell"
    text = (
        f"M.1768 gives {mhz['m1768']:.0f} MHz in {year}, for the mean {cell}:"
        f" it knows no skew over sites. For a busy cell it gives {mhz['m1768_busy']:.0f} MHz,"
        f" with cells nearly full and {earned(layer['unicast_bps_hz'], digits=2)} Mbit/s from each"
        " MHz"
    )
    if "site_load" in mhz:
        needed_mbps = sum(row["needed_mbps"] for row in view.rows("site_need", year=year))
        design_mbps = sum(row["design_load_mbps"] for row in view.rows("site_need", year=year))
        text += (
            f". Site load keeps {100 - 100 * design_mbps / needed_mbps:.0f} % free, and gets"
            f" {needed_mbps / mhz['site_load']:.1f} Mbit/s of downlink from a mean MHz"
        )
    yield f"{text}."
    least_mhz = view.settings["m1768_min_deployment_mhz"]
    floor_mhz = {row["year"]: row["operators"] * least_mhz for row in view.rows("m1768_ratgs")}
    for model in ("m1768", "m1768_busy"):
        rows = view.rows("result", scope=model)
        if years := [r["year"] for r in rows if r["unrounded_mhz"] < floor_mhz[r["year"]]]:
            yield (
                f"{RIVALS[model]}: minimum deployment sets the figure in {spans(years)}, not the"
                " traffic."
            )
    if classes[1:] and not classes[0]["sites_given"]:
        yield (
            "The districts state no sites, so these are spread by density (eq. 10). In Poland that"
            " puts M.1768 a third above what the real sites give."
        )


def _growth_ratio(view: View, year: int) -> Iterator[str]:
    (row,) = view.rows("growth_need", year=year)
    growth = row["traffic_factor"] / (row["site_factor"] * row["efficiency_factor"])
    grown = "their part for data" if view.settings["voice_mhz"] else "them"
    yield (
        f"Growth ratio gives {row['spectrum_mhz']:.0f} MHz in {year}. It takes the"
        f" {row['base_mhz']:.0f} MHz in use in {view.settings['base_year']} to be full, and"
        f" multiplies {grown} by {earned(growth)}. In the USA, that was about 3.5 times too high"
        " after nine years."
    )


def errors_by_model(view: View, column: str) -> dict[str, Sequence[float]]:
    rows = view.rows("back_test") if "back_test" in view.run.tables else []
    errors = {model: [row[column] for row in rows if row["scope"] == model] for model in RIVALS}
    return {model: own for model, own in errors.items() if own}


def error_span(errors: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{round(each):+,}" for each in (min(errors), max(errors))))


def typical(errors: Sequence[float]) -> int:
    return round(median(map(abs, errors)))


def _back_test(view: View, headline: str) -> Iterator[str]:
    errors = errors_by_model(view, "error_pct")
    if not errors:
        yield (
            f"This is not an ITU method. {_RECORDS[headline]} With past years in the table"
            " in_use, the study tests itself."
        )
        return
    records = (f"{RIVALS[model]} {error_span(own)} %" for model, own in errors.items())
    yield f"Back-test against the spectrum in use, from every base year: {'; '.join(records)}."


def remarks(view: View, year: int) -> Iterator[str]:
    mhz = {row["scope"]: row["spectrum_mhz"] for row in view.rows("result", year=year)}
    yield from _traffic(view, year)
    if "site_load" in mhz:
        yield from _site_load(view, year)
        yield from _late_low_bands(view)
        yield from _assumed_efficiencies(view)
    if "m1768" in mhz:
        yield from _m1768(view, year, mhz)
    if "growth_ratio" in mhz:
        yield from _growth_ratio(view, year)
    if idle := [f"{RIVALS[m]} needs {needs}" for m, needs in _LACKING.items() if m not in mhz]:
        yield f"Not run, for lack of tables: {'; '.join(idle)}."
    yield from _back_test(view, next(iter(mhz)))
