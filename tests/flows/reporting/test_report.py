"""The report, as Chromium shows it."""

import hashlib
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pandas as pd
import pytest
import yaml
from support import REFERENCE

from specneed import flows
from specneed.flows import report


def tiles(page):
    return [" ".join(text.split()) for text in page.locator(".tile").all_inner_texts()]


def section(page, title):
    return page.locator("section", has=page.get_by_role("heading", name=title, exact=True))


def chart_texts(page, caption):
    return page.locator("figure", has_text=caption).first.locator("text").all_text_contents()


def digests(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: hashlib.sha256(path.read_bytes()).hexdigest() for path in files}


def test_m1768_has_the_answer_first_and_parts_that_add_up(show, direct, tiny):
    page = show(direct(tiny, "available_mhz=700"))
    assert tiles(page)[0] == "750 MHz Spectrum, 2030"
    assert tiles(page)[1].startswith("50 MHz shortfall in 2030")
    assert "750 MHz in 2030" in page.inner_text(".lead")
    assert page.locator("h2").all_inner_texts()[1:-1] == [
        "Spectrum by year, RATG and region",
        "Why this figure",
        "Where the traffic goes",
        "Is the market plausible?",
        "Warnings",
        "Inputs and their sources",
    ]
    *parts, total = map(float, chart_texts(page, "The parts that add up to 750 MHz")[-5:])
    needs = pd.read_csv(REFERENCE / "m1768-tiny" / "expected" / "spectrum.csv")["spectrum_mhz"]
    assert 30 < parts[0] + parts[1] <= needs.sum() + 0.5
    assert sum(parts) == pytest.approx(total, abs=1)
    assert total == 750
    assert page.pdf().startswith(b"%PDF")


def test_an_implausible_market_is_flagged_beside_the_answer(show, direct, tiny):
    page = show(direct(tiny, "scale.market.sessions_per_hour=100", "available_mhz=1e5"))
    assert "surplus" in tiles(page)[1]
    assert section(page, "The answer").locator("a[href='#warnings']").count() == 1
    assert "ABOVE" in section(page, "Is the market plausible?").inner_text()
    assert "implausible input" in section(page, "Warnings").inner_text()
    assert (
        "scale.market.sessions_per_hour" in section(page, "Inputs and their sources").inner_text()
    )


def test_a_market_without_traffic(show, direct, tiny):
    assert tiles(show(direct(tiny, "scale.market.users_per_km2=0"))) == ["0 MHz Spectrum, 2030"]


def test_many_regions_stay_small_and_name_the_largest(show, direct, tiny, market_in):
    run = direct(tiny, inputs={"market": market_in([f"r{n:03}" for n in range(40)])})
    named = [text for text in chart_texts(show(run), "of 40 regions") if text.startswith("r")]
    assert len(named) == 15
    assert "r039" in named
    assert (run.folder / "report.html").stat().st_size < 200_000


@pytest.mark.parametrize("example", ["m1390", "sm1046", "m1391", "m2091"])
def test_other_methods_lead_with_the_figure_that_explain_traces(show, direct, example):
    run = direct(example)
    page = show(run)
    figure = flows.explain(run).table("trace")["value"][0]
    assert float(tiles(page)[0].split()[0]) == pytest.approx(figure, rel=5e-3)
    assert section(page, "Why this figure").locator("tbody tr").count() > 2


def test_m1390_is_split_by_environment_after_beta(show, direct):
    run = direct("m1390", "beta=2")
    page = show(run)
    sums = chart_texts(page, "By environment and service")
    by_hand = 2 * run.table("spectrum").groupby("environment")["spectrum_mhz"].sum()
    assert {f"{mhz:.3g}" for mhz in by_hand} <= set(sums)
    assert f"pedestrian {by_hand['pedestrian']:.0f} MHz" in section(page, "The answer").inner_text()
    assert not {"total", "all"} & set(section(page, "The answer").locator("td").all_inner_texts())


def test_sm1046_says_why_the_best_is_best(show, direct):
    # 4,200 Erl in 10 MHz on 600 km², against 800 Erl in 5 MHz on 1,000 km²
    why = "It carries 5.25 times the traffic, with 2 times the bandwidth and 0.6 times the area."
    assert why in section(show(direct("sm1046")), "The answer").inner_text()


def test_the_recipes_and_their_counts_are_reported_also_on_a_phone(show, direct, tmp_path):
    (tmp_path / "itu.csv").write_text("iso,year,eb\nPOL,2023,9\nDEU,2023,7\nPOL,2024,11", "utf-8")
    (tmp_path / "later.csv").write_text("year,eb_per_year\n2025,13", "utf-8")
    (tmp_path / "in_use.csv").write_text("year,spectrum_mhz\n2024,500", "utf-8")
    source = "The regulator's yearly report on the market, as the ITU's DataHub passes it on"
    (tmp_path / "study.yaml").write_text(
        f'method: country\nsources: {{traffic: "{source}"}}\ninputs:\n  in_use: in_use.csv\n'
        "  traffic: [{file: itu.csv, where: {iso: POL}, columns: {eb_per_year: eb}}, later.csv]",
        "utf-8",
    )
    page = show(direct(tmp_path))
    recipes = page.locator(".sheet", has_text="How the files were read").locator("tbody tr")
    table, file, recipe = recipes.locator("td").all_inner_texts()  # no row for a clean file
    assert (table, file) == ("traffic", "itu.csv")
    assert yaml.safe_load(recipe) == {"where": {"iso": "POL"}, "columns": {"eb_per_year": "eb"}}
    assert section(page, "Inputs and their sources").locator("li").all_inner_texts() == [
        "traffic: kept 2 rows of itu.csv. Left out: 1 where iso is not POL."
    ]
    page.set_viewport_size({"width": 320, "height": 800})
    box = page.get_by_text(source).bounding_box()
    assert box["x"] + box["width"] <= 320


def test_a_sweeps_charts_name_its_keys_and_scenarios(show, direct, tiny):
    page = show(direct(tiny, "scale.market.users_per_km2=1,2", "set.ratgs.operators=2,3"))
    texts = section(page, "Scenarios compared").locator("svg text").all_text_contents()
    assert {"Operators", "Operators 3", "Spectrum, MHz"} <= set(texts)
    assert [text for text in texts if "_" in text or "|" in text] == []


def test_an_m2091_sweep_compares_networks_and_not_beams(show, direct):
    run = direct("m2091", "scale.stations.control_forward_khz=1,2")
    most = run.table("network")["spectrum_khz"].max()
    assert f"to {most:g} kHz" in show(run).locator(".lead").first.inner_text()


def test_m2101_shows_layout_patterns_and_distributions(show, direct):
    run = direct("m2101_victim", "snapshots=3", "load.pct=30,60")
    page = show(run)
    assert section(page, "Layout").locator("figure").count() == 2
    # 5 dBi from each of 64 elements
    assert "peak of 23.1 dBi" in section(page, "Antenna patterns").inner_text()
    captions = section(page, "Distributions").locator("figcaption").all_inner_texts()
    assert len(captions) > 3
    assert [caption for caption in captions if "_" in caption] == []
    assert "interval" in tiles(page)[0]


def test_the_tornado_is_drawn_anew_and_never_taken_from_the_folder(show, tiny):
    run = flows.sensitivity(tiny, vary=["set.ratgs.operators", "channel_kbps"], direct=True)
    assert ElementTree.parse(run.folder / "tornado.svg").getroot().tag.endswith("}svg")
    (run.folder / "tornado.svg").write_text("<svg><text>planted</text></svg>", encoding="utf-8")
    page = show(run)
    assert "Operators ±1" in chart_texts(page, "Change of the figure")
    assert "planted" not in page.content()


def test_uncertainty(show, tiny):
    varied = "scale.market.users_per_km2=uniform(1,40)"
    page = show(flows.uncertainty(tiny, varied, samples=8, sobol=True, available=1e4, direct=True))
    assert tiles(page)[2].startswith("100 % of the samples are within")
    assert section(page, "Which input causes the spread").locator("figure").count() == 2


@pytest.mark.parametrize(("available", "answer"), [(800, "3 Operators"), (1, "No solution")])
def test_solve(show, tiny, available, answer):
    key = "set.ratgs.ratg2.operators"
    run = flows.solve(tiny, key=key, between=(1, 6), available=available, direct=True)
    assert tiles(show(run))[0].startswith(answer)


def test_diff(show, direct, tiny):
    page = show(flows.diff(direct(tiny), direct(tiny, "set.ratgs.ratg2.guard_band_mhz=5")))
    assert tiles(page)[0].startswith("+10 MHz")  # two gaps between three operators
    assert "guard_band_mhz" in section(page, "What differs").inner_text()


def test_explain(show, direct, tiny):
    assert chart_texts(show(flows.explain(direct(tiny))), "The parts")[-1] == "750"


def test_a_refuted_run(show, direct, tiny):
    run = direct(tiny)
    (run.folder / "tables" / "spectrum.parquet").unlink()
    page = show(flows.verify(run, direct=True))
    assert tiles(page)[0].startswith("Refuted")
    assert "tables/spectrum.parquet" in page.locator("tbody tr").first.inner_text()


def test_the_command_adds_one_file_and_prints_its_path(cli, direct, tiny, tmp_path):
    run = direct(tiny)
    before, default = digests(run.folder), run.folder / "report.html"
    assert cli("report", "last")[:2] == (0, f"{default}\n")
    after = digests(run.folder)
    after.pop(default)
    assert after == before
    answer = json.loads(cli("report", run.folder, "-o", tmp_path / "отчёт.html", "--json")[1])
    assert (answer["run"], answer["path"]) == (run.id, str(tmp_path / "отчёт.html"))
    assert Path(answer["path"]).read_bytes() == default.read_bytes()
    assert flows.report is report  # no module of that name has taken its place


@pytest.mark.parametrize(
    ("output", "remedy"), [("study.yaml", "ends in .html"), ("absent/a.html", "there is no folder")]
)
def test_a_bad_output_is_refused(cli, direct, tiny, output, remedy):
    run = direct(tiny)
    before = digests(run.folder)
    status, _, error = cli("report", "last", "-o", run.folder / output)
    assert (status, remedy in error, digests(run.folder)) == (2, True, before)


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        (lambda record: record.update(scenarios=7), "is not a run's record"),
        (lambda record: record["tables"]["result"].update(files={"../a": ""}), "outside the run"),
        (lambda record: record["tables"]["users"].update(files={"report.html": ""}), "own files"),
    ],
)
def test_a_tampered_record_is_bad_input(cli, direct, tiny, change, remedy):
    path = direct(tiny).folder / "run.json"
    record = json.loads(path.read_bytes())
    change(record)
    path.write_text(json.dumps(record), encoding="utf-8")
    status, _, error = cli("report", "last")
    assert (status, remedy in error) == (2, True)
    assert not path.with_name("report.html").exists()


def test_the_readmes_picture_is_the_main_chart_of_poland(show, direct):
    def shapes(svg):
        return [each.get("d") for each in svg.findall(".//{*}path")]

    drawn = show(direct("poland")).locator("svg").first.evaluate("svg => svg.outerHTML")
    picture = ElementTree.parse(Path(__file__).parents[3] / "docs" / "images" / "poland.svg")
    ours, theirs = (
        [float(x) for x in re.findall(r"-?[\d.]+", " ".join(shapes(svg)))]
        for svg in (picture, ElementTree.fromstring(drawn))
    )
    assert ours == pytest.approx(theirs, abs=1), "run docs/images/draw.py"
