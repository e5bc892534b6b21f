"""The examples for WRC-27 against SHARC."""

from pathlib import Path

import pandas as pd
import pytest

from specneed.flows import solve

TARGETS = pd.read_csv(
    Path(__file__).parent / "reference" / "wrc27.csv", dtype={"percentile": float}
)


@pytest.mark.parametrize(
    ("scenario", "study"),
    [
        ("A", "wrc27_macro_gso"),
        ("B_dl", "wrc27_hotspot_gso"),
        ("B_ul", "wrc27_hotspot_gso link=uplink"),
        ("C", "wrc27_macro_earth_station"),
    ],
)
def test_percentiles_agree_with_sharc(direct, scenario, study):
    run = direct(*study.split(), "snapshots=3000", "keep_links=false")
    both = TARGETS.query("scenario == @scenario").merge(run.table("percentiles"))
    assert len(both) == 15
    assert both[abs(both["value"] - both["target_db"]) > 0.2 + 3 * both["standard_error_db"]].empty
    assert not any("no effect" in each for each in run.warnings)


def test_a_country_has_its_stations_and_shows_each_deployments_eirp(direct):
    run = direct("wrc27_country_gso", "snapshots=10")
    stations = run.table("contributions").groupby("deployment")["stations"].sum()
    assert stations.to_dict() == pytest.approx({"main": 1000, "hot_spots": 1500})
    assert run.table("equipment")["eirp_dbm"][0] == pytest.approx(78.3, abs=0.05)
    assert run.table("mix_equipment").query("equipment == 'small_bs'")[
        "eirp_dbm"
    ].item() == pytest.approx(61.5, abs=0.05)


def test_the_distance_that_solve_finds_is_where_the_verdict_turns(direct):
    study = "wrc27_macro_earth_station", "snapshots=100", "keep_links=false"
    found = solve(*study, key="victim.y_m", between=(30e3, 60e3), direct=True).result.iloc[0]
    assert found["surely_exceeds_at"] < found["fits_at"] < found["surely_fits_at"]
    ends = ",".join(str(found[name]) for name in ("surely_exceeds_at", "fits_at", "surely_fits_at"))
    result = direct(*study, f"victim.y_m={ends}").result
    assert result["verdict"].tolist() == ["exceeded", "undecided", "protected"]
    assert result["margin_db"][1] == pytest.approx(0, abs=0.1)
