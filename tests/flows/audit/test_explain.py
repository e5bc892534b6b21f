import json

import pandas as pd
import pytest
from support import REFERENCE

from specneed.flows import InputError, explain, load


def test_tiny_needs_750_mhz_for_35_of_traffic(tiny, direct, cli):
    run = direct(tiny)
    parts = explain().result.set_index("part")["value"]
    # 104 Mbit/s of web and 0.33 of voice at 3 bit/s/Hz, and a little in the other layers.
    assert parts["carried traffic"] == pytest.approx(104.333 / 3, abs=0.2)
    assert parts["minimum deployment and granularity"] > 714
    assert parts.sum() == pytest.approx(750, rel=1e-14)
    out = " ".join(cli("explain", "last")[1].split())
    assert "town, peak, dense urban" in out
    assert "set by the delay of SC12 interactive, high multimedia" in out
    assert "SE3 dense urban, public area" in out
    assert "10 % of 4000 users/km² × 3 sessions/h × 60 s × 8000 kbit/s" in out
    trace = json.loads(cli("explain", "last", "--json")[1])["trace"]
    assert {"quantity": "cell area", "value": pytest.approx(0.65)}.items() <= trace[-4].items()
    assert load().id == run.id


@pytest.mark.parametrize("scope", ["ratg1", "total", "total_fsu"])
@pytest.mark.parametrize("case", ["m1768-mixed", "m1768-edges"])
def test_the_parts_and_the_trace_add_up_to_the_reference(case, scope, direct):
    direct(REFERENCE / case)
    expected = pd.read_csv(REFERENCE / case / "expected" / "result.csv").query("scope == @scope")
    regions = pd.read_csv(REFERENCE / case / "expected" / "by_region.csv").query("scope == @scope")
    for row in [*expected.to_dict("records"), *regions.iloc[::3].to_dict("records")]:
        explained = explain(year=row["year"], region=row.get("region"), scope=scope)
        assert explained.result["value"].sum() == pytest.approx(row["spectrum_mhz"])
        assert (explained.result["value"] > -1e-9).all()
        terms = explained.table("trace").query("level == 1")
        assert terms["value"].sum() == pytest.approx(row["spectrum_mhz"])


def test_options_pick_a_scenario_and_refuse_what_is_not_there(tiny, direct):
    direct(tiny, "set.ratgs.guard_band_mhz=0,5")
    for scenario in ("2", "set.ratgs.guard_band_mhz=5"):
        assert explain(scenario=scenario).result.set_index("part")["value"]["guard bands"] == 30
    for wrong in ({"scenario": "3"}, {"year": 2031}, {"region": "twon"}, {"scope": "all"}):
        with pytest.raises(InputError, match="the run has no"):
            explain(**wrong)
