import pandas as pd
import pytest
from csv_studies import column, compute, refusal, write_study
from support import REFERENCE

HEADER = "system,bandwidth_mhz,area_km2,traffic_kbps,traffic_erlang"


def test_the_example_by_hand(tmp_path):
    result = compute("sm1046", tmp_path).result
    assert result["utilisation_mhz_km2"].tolist() == [5000, 5000, 2000, 6000, 750, 1400]
    assert result["efficiency_erlang_mhz_km2"].tolist() == pytest.approx(
        [0.16, 0.35, 0.5, 0.7, 0.12, 1 / 70]
    )
    assert result["relative_efficiency"].tolist() == pytest.approx(
        [1, 2.1875, 3.125, 4.375, 0.75, 1 / 11.2]
    )
    assert result["efficiency_class"].dropna().tolist() == ["A", "B", "C", "C", "A"]


def test_a_sweep_of_the_reference(tmp_path):
    result = compute("sm1046", tmp_path, "reference=analogue_25khz,digital_trunked").result
    analogue = result[result["system"] == "analogue_25khz"]
    assert analogue["relative_efficiency"].tolist() == pytest.approx([1, 0.32])


def test_each_year_is_compared_with_the_reference_for_all(tmp_path):
    systems = f"year,{HEADER}\n,old,1,10,30,\n2030,new,1,10,45,\n2035,new,2,10,150,"
    study = write_study(tmp_path, "sm1046", {"systems": systems}, reference="old")
    assert column(compute(study, tmp_path).result, ["year", "system"], "efficiency_class") == {
        (2030, "old"): "A",
        (2030, "new"): "B",
        (2035, "old"): "A",
        (2035, "new"): "C",
    }


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("odl,1,1,5,", "did you mean 'odl'"),
        ("old,1,1,0,", "row 2, column traffic_kbps: the reference carries no traffic"),
        ("old,1,1,5,\nnew,1,1,,5", "row 3, column traffic_kbps"),
        ("old,1,1,5,5", "exactly one"),
        ("old,0,1,5,", "row 2, column bandwidth_mhz"),
    ],
)
def test_bad_input(tmp_path, rows, expected):
    study = write_study(tmp_path, "sm1046", {"systems": f"{HEADER}\n{rows}"}, reference="old")
    assert expected in refusal(study, tmp_path)


def test_m1768_rates_its_own_result(tmp_path):
    case = REFERENCE / "m1768-tiny"
    cells = pd.read_csv(case / "expected" / "traffic.csv").merge(pd.read_csv(case / "cells.csv"))
    kbps_km2 = (cells["offered_kbps"] / cells["area_km2"]).groupby(cells["ratg"]).sum()
    table = compute(case, tmp_path).table("spectrum_efficiency")
    assert column(table, "scope", "efficiency_kbps_mhz_km2") == pytest.approx(
        {
            "ratg1": kbps_km2["ratg1"] / 300,
            "ratg2": kbps_km2["ratg2"] / 450,
            "total": kbps_km2.sum() / 750,
            "total_fsu": kbps_km2.sum() / 750,
        }
    )
