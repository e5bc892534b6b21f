"""The sections of a country's run."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from specneed.flows.methods.country.flow import METHOD
from specneed.flows.methods.country.levers import ranked_levers
from specneed.flows.methods.country.remarks import error_span, errors_by_model, roughly, typical
from specneed.flows.methods.country.summary import NO_SITES, leading_rows
from specneed.flows.presenting.blocks import Chart, Section, Sheet, Text
from specneed.flows.presenting.charts import MOST_SERIES, Mark, curves, ranges
from specneed.flows.presenting.derivation import derivation
from specneed.flows.presenting.drawing import (
    DASHES,
    INK,
    MARKERS,
    add_legend,
    colour_of,
    drawn,
    legend_label,
    new_axes,
)
from specneed.flows.presenting.sheets import sheet_of, without
from specneed.flows.presenting.summary import Subject
from specneed.flows.presenting.view import Row, View, largest
from specneed.pipeline.schema.titles import Titles
from specneed.stages.country.back_test import RIVALS

_TITLES = Titles(METHOD)
_MOST_LEVERS = 3
_TABULATED_MHZ = (0, 20, 50, 100, 200)
_Series = dict[str, tuple[list[float], list[float]]]


@drawn
def _against(rows: list[Row], yardstick: str, known_mhz: dict[int, float], steps: bool) -> Axes:
    """Each model by year, with what is held or was in use."""
    axes = new_axes(3.3, xlabel="Year", ylabel="Spectrum, MHz")
    for (model, name), dash, marker in zip(RIVALS.items(), DASHES, MARKERS, strict=False):
        if own := {row["year"]: row["spectrum_mhz"] for row in rows if row["scope"] == model}:
            style: Any = {"color": colour_of(name), "linestyle": dash, "marker": marker}
            axes.plot(list(own), list(own.values()), label=legend_label(name), lw=1.3, **style)
    if known_mhz:
        shape: Any = {
            "drawstyle": "steps-mid" if steps else "default",
            "marker": "_" if steps else ".",
        }
        years, mhz = list(known_mhz), list(known_mhz.values())
        axes.plot(years, mhz, label=legend_label(yardstick), color=INK, linewidth=2, **shape)
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
    axes.set_ylim(0, None)
    axes.grid()
    add_legend(axes)
    return axes


def _by_operator(rows: list[Row], x: str, y: str) -> tuple[_Series, str]:
    """The curves that reach highest, and what a caption must add if some are left out."""
    series: _Series = {}
    for row in rows:
        xs, ys = series.setdefault(row["operator"], ([], []))
        xs.append(row[x])
        ys.append(row[y])
    most = sorted(series, key=lambda name: -max(series[name][1]))[:MOST_SERIES]
    which = f", for the {MOST_SERIES} operators that need most" * (len(series) > MOST_SERIES)
    return {name: series[name] for name in series if name in most}, which


def models(view: View, peak: Row) -> Section:
    held_mhz = {r["year"]: r["held_mhz"] for r in leading_rows(view) if r["held_mhz"] is not None}
    drawing = _against(view.rows("result"), "Held", held_mhz, steps=True)
    blocks = [Chart("Spectrum that each model needs", drawing)]
    needs = [
        {**row, "pct": 100 * row["needed_mbps"] / row["capacity_mbps"]}
        for row in (view.rows("site_need") if peak["scope"] == "site_load" else [])
        if row["capacity_mbps"]
    ]
    if needs:
        series, which = _by_operator(needs, "year", "pct")
        axes, full = ("Year", "Share of its capacity needed, %"), Mark("All that is held", 100)
        drawing = curves(series, *axes, y_mark=full, points=True, height_in=3.3, ylim=(0, None))
        blocks.append(Chart(f"How full each operator's holdings are, by Site load{which}", drawing))
    return Section("The models by year", blocks)


def trade_off(view: View) -> Section:
    title, rows = "New spectrum against new sites", view.rows("trade_off")
    possible = [row for row in rows if row["extra_sites"] is not None]
    if not possible:
        return Section(title, [Text("No number of sites will do, with up to 400 MHz more.")])
    series, which = _by_operator(possible, "new_mhz", "extra_sites")
    axes = ("New spectrum for the operator, MHz", "New sites")
    totals = []
    for mhz in _TABULATED_MHZ:
        sites = [row["extra_sites"] for row in rows if row["new_mhz"] == mhz]
        totals.append(
            [mhz, mhz * len(sites), roughly(sum(sites)) if None not in sites else NO_SITES]
        )
    headers = ["For each operator", "In all", "New sites in all"]
    caption = f"Sites that are still needed in {rows[0]['year']}{which}"
    return Section(
        title,
        [
            Chart(caption, curves(series, *axes, xlim=(0, None), ylim=(0, None))),
            Sheet("With so much new spectrum", headers, totals, dict.fromkeys(headers[:2], "MHz")),
            Text(
                "Any point on an operator's curve relieves all of its overloaded sites. The"
                " shortfall relieves only those up to the design percentile, so sites remain to be"
                " built at that point too. New sites are taken to share a site's load evenly."
            ),
        ],
    )


def levers(view: View, peak: Row) -> Section:
    top = ranked_levers(view, peak["year"])[:_MOST_LEVERS]
    names = [_TITLES.key(lever.key) for lever in top]
    spans = [(min(e.spectrum_mhz), peak["spectrum_mhz"], max(e.spectrum_mhz)) for e in top]
    held = Mark("Held", round(peak["held_mhz"]))
    drawing = ranges(names, spans, ("Over the input's range", "This study"), "Spectrum, MHz", held)
    rows = [
        [
            name,
            " to ".join(_TITLES.choice(lever.key, value) for value in lever.values),
            *(" to ".join(f"{mhz:.0f}" for mhz in ends) for ends in lever[2:]),
            lever.key,
        ]
        for name, lever in zip(names, top, strict=True)
    ]
    headers = ["Input", "Range", "Needed", "Shortfall", "Override"]
    caption = "One input at a time, over the range that the evidence or policy leaves open"
    return Section(
        "The three inputs that matter most",
        [
            Chart(f"Site load in {peak['year']}, as each input varies", drawing),
            Sheet(caption, headers, rows, {"Needed": "MHz", "Shortfall": "MHz"}, keys=["Input"]),
        ],
    )


def back_test(view: View) -> Section:
    title = "How the models did in the past"
    own, scaled = (errors_by_model(view, name) for name in ("error_pct", "scaled_error_pct"))
    if not own:
        return Section(title, [])
    records = [
        [RIVALS[m], len(own[m]), typical(own[m]), error_span(own[m]), error_span(scaled[m])]
        for m in own
    ]
    headers = ["Model", "Pairs of years", "Median error", "Errors", "Errors when scaled"]
    caption = "From every year of the spectrum in use to every later one"
    # The study's own base year, else the first from which a straight line can be drawn.
    bases = view.labels("back_test", "base_year")
    base = view.settings["base_year"] if view.settings["base_year"] in bases else bases[:2][-1]
    rows = view.rows("back_test", base_year=base)
    in_use_mhz = {row["year"]: row["in_use_mhz"] for row in rows}
    return Section(
        title,
        [
            Chart(
                f"From {base}, with the traffic of each later year",
                _against(rows, "In use", in_use_mhz, False),
            ),
            Sheet(caption, headers, records, dict.fromkeys(headers[2:], "%"), keys=["Model"]),
            Text(
                "Scaled means made to agree with the base year. Spectrum in use is not spectrum"
                " needed: operators also deploy for speed and coverage."
            ),
        ],
    )


def evidence(view: View) -> Section:
    rows = [
        row | {end: float(f"{row[end]:.2g}") for end in ("low", "high")}
        for row in view.rows("plausibility")
    ]
    sheet = without(sheet_of(view.run, "plausibility", rows), "scenario")
    sheet = sheet._replace(titles={"far": "Far from it"})
    return Section("Are the inputs plausible?", [sheet] if rows else [])


def sections(subject: Subject) -> list[Section]:
    view = subject.view
    peak = largest(leading_rows(view), "spectrum_mhz")
    of_sites = [trade_off(view), levers(view, peak)] if peak["scope"] == "site_load" else []
    return [
        models(view, peak),
        *of_sites,
        derivation(subject.explanation),
        back_test(view),
        evidence(view),
    ]
