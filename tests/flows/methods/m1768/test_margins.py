"""Values just inside and just outside what M.1768's checks and lists take."""

import pandas as pd
import pytest
from csv_studies import write_study
from support import replace_in

from specneed.stages.m1768.market.project_usage import _years
from specneed.stages.m1768.schema.settings import YearSettings

USAGE = """
    year,environment,population,area_km2,penetration_pct,gb_per_subscriber_month,growth_pct,busy_hour_pct
    2030,SE4,900000,600,130,10,{growth},8
    2032,SE4,900000,600,130,12,0,8
"""


def said(cli, *arguments):
    return " ".join(" ".join(cli("check", *arguments)[1:]).split())


def test_a_minimum_counts_however_little_it_adds(tiny, direct):
    needed = direct(tiny).table("deployment").set_index(["ratg", "layer"])["needed_mhz"]
    least = needed["ratg1", "macro"] + 0.1
    run = direct(tiny, f"set.radio.ratg1.macro.min_deployment_mhz={least}")
    rows = run.table("minimum_deployment").query("scope == 'ratg1' and layer == 'macro'")
    assert rows["minimum_deployment_mhz"].tolist() == pytest.approx([5 * 0.1])  # five operators


def test_a_sliver_of_macro_coverage_is_doubted_and_an_edited_efficiency_is_not(tiny, cli):
    edits = ["set.coverage.SE3.macro.coverage_pct=0.5", "scale.efficiency.unicast_bps_hz=2"]
    printed = said(cli, tiny, *edits)
    assert "macro coverage of SE3 is 0.5 %" in printed and "no effect" not in printed


def test_hot_spots_need_their_row_of_coverage(tiny, cli):
    replace_in(tiny / "coverage.csv", "SE3,hotspot,10\n", "")
    assert "no row for environment SE3, layer hotspot" in said(cli, tiny)


def test_traffic_cannot_shrink_by_more_than_all_of_it(tmp_path, cli):
    study = write_study(tmp_path / "study", "m1768", {"usage": USAGE.format(growth=-101)})
    assert "must be above -100" in said(cli, study)


def test_a_first_year_alone_runs_to_the_last_that_is_stated():
    stated = pd.DataFrame({"case": 0, "year": [2030, 2032]})
    assert _years(stated, YearSettings(first_year=2029))["year"].tolist() == [*range(2029, 2033)]


def test_a_studys_own_table_counts_without_an_edit(tiny, cli):
    replace_in(tiny / "ratgs.csv", "true", "false")
    assert "fsu_margin has no effect" in said(cli, tiny, "fsu_margin=1.1")
