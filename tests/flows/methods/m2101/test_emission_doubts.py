import pytest

from specneed.flows.studies.running import check_study

STUDY = {
    "method": "m2101",
    "role": "interferer",
    "link": "uplink",
    "victim": {"x_m": 0, "y_m": 9000, "height_m": 25, "frequency_mhz": 4200, "acs_db": 60},
}


@pytest.mark.parametrize(("level", "yields"), [(-30, True), (-25, False)])
def test_only_the_usual_spurious_level_is_said_to_yield(level, yields):
    warnings = check_study(STUDY, [f"ue.spurious_dbm_per_mhz={level}"]).warnings
    assert any("yields to the leakage" in each for each in warnings) == yields
