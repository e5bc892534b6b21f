"""The what-if panel, moved in Chromium and compared with the run's tables."""

import json
from pathlib import Path

import pytest

from specneed import flows
from specneed.flows import SweepError, report

OPERATORS, USERS = "set.ratgs.operators", "scale.market.users_per_km2"


@pytest.fixture
def sweep(direct):
    return direct("m1768", f"{OPERATORS}=4,2", f"{USERS}=1,2", "efficiencies=high,low")


def answer(page):
    return float(page.locator("#what-if .tile strong").first.inner_text())


def chart(page, selector):
    """Label -> the figures beside its bar."""
    rows = page.locator(f"#what-if {selector}").first.locator("tbody tr").all_inner_texts()
    cells = [[cell.strip() for cell in row.split("\t") if cell.strip()] for row in rows]
    return {label: list(map(float, figures)) for label, *figures in cells}


def choose(page, operators, users, efficiencies):
    page.locator(f"[name='{OPERATORS}']").fill(str([2, 4].index(operators)))
    page.locator(f"[name='{USERS}']").fill(str([1, 2].index(users)))
    page.locator("[name='efficiencies']").select_option(label=efficiencies)


def test_the_controls_show_each_scenario_as_the_result_has_it(show, sweep):
    page, totals = show(sweep), sweep.result.query("scope == 'total'")
    assert answer(page) == totals["spectrum_mhz"].max()
    for chosen, rows in totals.groupby([OPERATORS, USERS, "efficiencies"]):
        choose(page, *chosen)
        most = rows["spectrum_mhz"].max()
        assert answer(page) == most
        assert f"{most:.0f} MHz" in page.inner_text("#what-if .lead")
        assert chart(page, ".figures") == {str(r.year): [r.spectrum_mhz] for r in rows.itertuples()}
        assert sum(each for (each,) in chart(page, ".parts").values()) == pytest.approx(most, abs=2)
    widths = [bar.bounding_box()["width"] for bar in page.locator("#what-if .bar").all()[:3]]
    assert [each / widths[2] for each in widths] == pytest.approx(rows["spectrum_mhz"] / most, 0.02)

    # Pinned, moved by keyboard alone, and printed.
    at_two = totals.query(f"`{OPERATORS}` == 2 and `{USERS}` == 2 and efficiencies == 'low'")
    page.keyboard.press("Tab")
    page.get_by_role("button", name="Pin this").press("Enter")
    for key in ("Shift+Tab", "Shift+Tab", "Shift+Tab", "ArrowLeft"):
        page.keyboard.press(key)
    less = at_two["spectrum_mhz"].max()
    assert (answer(page), chart(page, ".figures")["2033"]) == (less, [less, most])
    assert page.inner_text("#what-if .change strong") == f"{less - most:.0f}"
    assert chart(page, ".along") == {"2": [less], "4": [most]}
    assert page.get_attribute(f"[name='{OPERATORS}']", "aria-valuetext") == "2"
    page.emulate_media(media="print")
    assert [each.inner_text() for each in page.locator(".choice:visible").all()] == [
        "2",
        "×2",
        "low",
    ]
    assert not page.locator("input:visible, select:visible, button:visible").count()
    assert answer(page) == less
    page.emulate_media(media="screen")
    page.get_by_role("button", name="Unpin").click()
    assert chart(page, ".figures")["2033"] == [less]


def test_without_scripts_the_page_has_every_answer_and_no_dead_control(browser, direct, tiny):
    run = direct(tiny, f"{OPERATORS}=1,3")
    page = browser.new_page(java_script_enabled=False, offline=True)
    page.goto(report(run, scenario="1").as_uri())
    assert not page.locator("input:visible, button:visible").count()
    least, most = run.result.query("scope == 'total'")["spectrum_mhz"]
    assert f"from {least:.0f} MHz" in page.locator(".lead").first.inner_text()
    assert f"to {most:.0f} MHz" in page.locator(".lead").first.inner_text()
    assert page.locator(".tile strong").first.inner_text() == f"{least:.0f}"
    page.close()


def test_a_large_sweep_with_failed_members(show, direct, tiny):
    factors = ",".join(map(str, [*range(1, 35), "1e12"]))
    with pytest.raises(SweepError) as caught:
        direct(tiny, f"{USERS}={factors}", f"{OPERATORS}=1,2,3")
    page = show(caught.value.run)
    assert "over 102 scenarios" in page.locator(".lead").first.inner_text()
    assert "3 of the 105 scenarios failed" in page.inner_text("main")
    assert "the 20 largest and the 20 smallest of 102" in page.inner_text("main")
    assert len(page.inner_text("#scenarios")) / 105 < 2_000  # so 1,000 are far from 5 MB
    page.locator(f"[name='{USERS}']").press("End")
    assert page.inner_text("#what-if .lead").startswith("This scenario failed")
    assert not page.locator("#what-if .tile").count()


def test_a_figure_without_parts_shows_each_line_that_it_follows_from(show, direct, tmp_path):
    header = "system,bandwidth_mhz,area_km2,traffic_erlang\nanalogue_25khz,5,1000,800\n"
    for name, area_km2 in (("a", 600), ("b", 300)):
        (tmp_path / f"{name}.csv").write_text(f"{header}new,10,{area_km2},4200", "utf-8")
    files = ",".join(f"'{(tmp_path / name).as_posix()}.csv'" for name in "ab")
    page = show(direct("sm1046", f"inputs.systems={files}"))
    assert chart(page, ".lines") == {
        "SUE of new, Erl/MHz/km²": [0.7],
        "SUF of new, MHz·km²": [6000],
        "SUE of the reference, analogue_25khz, Erl/MHz/km²": [0.16],
        "SUF of the reference, analogue_25khz, MHz·km²": [5000],
    }
    assert "File (systems)" in page.inner_text("#what-if .control")


def test_users_text_stays_text(show, hostile):
    run, texts = hostile
    page = show(run)
    assert page.locator("h1").all_inner_texts() == [texts[0]]
    assert {*texts} <= set(page.locator("td").all_inner_texts())
    assert page.locator("option").all_inner_texts() == texts
    for text in texts:
        page.locator("select").select_option(label=text)
        page.get_by_role("button", name="Pin this").click()
        assert page.inner_text(".pin") == f"Pinned: Scenario {text}"
    assert page.locator("#what-if .along th").all_inner_texts() == texts
    assert set(texts[3:5]) <= set(page.locator("svg text").all_text_contents())
    assert page.title() == texts[0]


def test_one_command_makes_a_page_that_opens_on_the_study_itself(show, cli, tiny, tmp_path):
    arguments = (
        "what-if",
        tiny,
        "--direct",
        "--most",
        9,
        "--vary",
        USERS,
        "--vary",
        "channel_kbps",
    )
    status, out, _ = cli(*arguments, "-o", tmp_path / "board.html", "--json")
    page = show(Path(json.loads(out)["path"]))
    assert (status, answer(page)) == (0, 750)
    assert page.locator(".choice").all_inner_texts() == ["×1", "16 kbit/s"]
    assert flows.load().result["scenario"].nunique() == 9
    assert cli(*arguments, "-o", tmp_path / "board.pdf")[0] == 2
