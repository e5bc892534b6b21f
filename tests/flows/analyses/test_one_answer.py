"""Each point of an analysis is what `run` gives with the same values."""

import pytest
from support import append_to

from specneed.flows import InputError, diff, sensitivity, solve, uncertainty, verify
from specneed.flows.analyses.probe import Probe
from specneed.flows.analyses.sensitivity import levers_of
from specneed.flows.analyses.solve import _range
from specneed.flows.analyses.what_if import _candidates, what_if_overrides
from specneed.flows.methods.registry import headline_of
from specneed.flows.presenting.headline import figures_of
from specneed.flows.studies.opening import examples, load_study
from specneed.pipeline.cache.workspace import Workspace
from specneed.pipeline.orchestration.engine import Engine

ALL, ONE = "set.ratgs.guard_band_mhz", "set.ratgs.ratg2.guard_band_mhz"


@pytest.fixture
def engine(workspace):
    return Engine(Workspace(workspace), direct=True)


def leading(run):
    """The figures of a run's first scenario, as its report takes them."""
    figures = figures_of(run, headline_of(run))
    return [row[figures.column] for row in next(iter(figures.by_scenario.values()))]


@pytest.mark.parametrize("example", examples())
def test_a_point_is_a_run(example, direct, engine):
    """All three analyses get their points from the probe."""
    whole = load_study(example, [])
    plain = whole.scenarios[0].plain_settings
    quick = [f"scenarios={whole.scenarios[0].name}"] * whole.is_sweep
    quick += ["snapshots=2"] * ("snapshots" in plain)
    quick += ["simulation.snapshots=2"] * bool(plain.get("simulation"))
    with engine.working():
        probe = Probe(load_study(example, quick), engine)
        base = probe.baseline()
        if traffic := probe.traffic_key():
            labels = probe.question.labels_in(traffic, probe.question.answer(base))
            point = {traffic.format_map(labels): 1.9}
        else:
            point = {"band.bandwidth_mhz": 0.8 * probe.settings["band.bandwidth_mhz"]}
        (outcome,) = probe.evaluate([point])
        assert levers_of(probe, (), 10)
    assert outcome.figures != base
    run = direct(example, *quick, *(f"{key}={value}" for key, value in point.items()))
    assert [figure.value for figure in outcome.figures.values()] == leading(run)
    assert not [step["name"] for step in run.steps if not step["cached"]]


def test_samples_keep_the_order_of_the_edits(tiny):
    """The total is 750 MHz, 4 guard bands of RATG1 and 2 of RATG2."""

    def check(*arguments, ratg2):
        run = uncertainty(tiny, arguments, samples=2, direct=True)
        samples = run.table("samples")
        ratg1 = samples.get(ALL, 10)
        expected = 750 + 4 * ratg1 + 2 * samples.get(ratg2, ratg2)
        assert samples["result_mhz"].tolist() == pytest.approx(expected.tolist())
        return run

    check(f"{ALL}=uniform(10,20)", f"{ONE}=uniform(1,2)", ratg2=ONE)
    check(f"{ALL}=uniform(10,20)", f"{ONE}=1", ratg2=1)
    erased = check(f"{ONE}=uniform(1,2)", f"{ALL}=uniform(10,20)", ratg2=ALL)
    assert f"in 2 of the samples, such as: {ONE} has no effect" in erased.warnings[0]
    own = (tiny / "study.yaml").read_text("utf-8")
    append_to(tiny / "study.yaml", f"{ONE}: 1\n")
    behind = check(f"{ALL}=10", f"{ONE}=uniform(1,2)", ratg2=ONE)
    assert verify(behind, direct=True).result["confirmed"].all()
    (tiny / "study.yaml").write_text(f"{own}{ALL}: 10\n{ONE}: 1\n", "utf-8")
    check(f"{ONE}=3", f"{ALL}=uniform(10,20)", ratg2=3)
    found = solve(tiny, available=800, key=ALL, between=(0, 24), direct=True).result
    assert found["fits_at"][0] == 12


def test_the_network_is_the_answer_and_a_beam_needs_a_scope(direct):
    study = "m2091_new_operator"
    run, half = direct(study), direct(study, "traffic_factor=0.5")
    assert leading(run)[0] == 1492.5
    found = solve(study, available=1200, between=(0.4, 1), direct=True)
    assert found.result["fits_at"][0] == pytest.approx(0.506, abs=1e-3)
    assert "traffic up to 0.506" in found.findings[0]
    assert diff(run, half).result["spectrum_khz_b"].tolist() == leading(half)
    assert len(diff(run, half).table("parts")) == len(run.result)
    beam = run.result.iloc[-1]
    for scope, expected in (
        (None, leading(run)),
        ("return", leading(run)[1:]),
        (f"{beam['beam']}/return", [beam["spectrum_khz"]]),
    ):
        sampled = uncertainty(study, "growth_pct=uniform(0,1)", samples=2, scope=scope, direct=True)
        assert sampled.result["base_khz"].tolist() == expected
    with pytest.raises(InputError, match="did you mean 'return'"):
        sensitivity(study, scope="retrun", direct=True)


def test_more_is_better_against_a_reference(tmp_path):
    rows = "system,bandwidth_mhz,area_km2,traffic_erlang\nold,5,9,800\nnew,5,9,1000\nbad,5,9,8\n"
    (tmp_path / "systems.csv").write_text(rows, "utf-8")
    study = {
        "method": "sm1046",
        "reference": "old",
        "inputs": {"systems": tmp_path / "systems.csv"},
    }
    run = sensitivity(study, direct=True)
    assert run.findings[0].startswith("Relative efficiency (new) is 1.25; it swings most with")
    changes = run.result.set_index("input").loc["systems.new.traffic_erlang", ["down", "up"]]
    assert changes.tolist() == pytest.approx([-0.125, 0.125])
    found = solve(study, available=1.5, direct=True).result.iloc[0]
    assert found["exceeds_at"] < 1.2 <= found["fits_at"] < 1.2002
    doubled = solve(study, "scale.systems.new.traffic_erlang=2", available=1.5, direct=True)
    assert "at 0.6001 times the study's or more" in doubled.findings[0]
    itself = sensitivity(study, vary="scale.systems.old.area_km2", scope="old", direct=True)
    assert itself.findings[0].startswith("Relative efficiency (old) is 1, and none")
    narrower = solve(study, available=2, key="scale.systems.new.bandwidth_mhz", direct=True).result
    assert narrower["fits_at"][0] == pytest.approx(0.625, rel=1e-4)
    traffic = "scale.systems.new.traffic_erlang=uniform(1,2)"
    sampled = uncertainty(
        study, traffic, samples=4, available=1.25 * 1.25, scope="new", direct=True
    )
    assert sampled.result["sufficient_pct"].tolist() == [75]
    samples = sampled.table("samples")
    assert samples["sample"].tolist() == [1, 2, 3, 4]
    assert sampled.result["p95"][0] == samples["result"].max()
    assert "meets the limit of 1.5625 in 75 %" in sampled.findings[0]


def test_a_country_fits_while_no_operator_is_short(direct):
    found = solve("poland", between=(0.6, 1), year=2034, direct=True)
    fits, fails = found.result.loc[0, ["fits_at", "exceeds_at"]]
    run = direct("poland", f"scale.traffic.eb_per_year={fits},{fails}")
    rows = run.result.query("year == 2034 and scope == 'site_load'")
    assert [each > 0 for each in rows["shortfall_mhz"]] == [False, True]
    assert (rows["spectrum_mhz"] < rows["held_mhz"]).all()  # the total hides it
    assert set(found.table("points")["limit_mhz"]) == set(rows["held_mhz"])


def test_the_distance_that_protects_has_the_verdict_of_a_run(direct):
    study = ["m2101", "snapshots=20", "users.scheduled=1", "keep_links=false"]
    found = solve(*study, key="victim.y_m", between=(1000, 100_000), direct=True)
    row = found.result.iloc[0]
    distances = row[["surely_exceeds_at", "exceeds_at", "fits_at", "surely_fits_at"]].tolist()
    assert distances == sorted(distances)
    inside = [distances[0] * 1.01, distances[3] * 0.99]
    run = direct(*study, f"victim.y_m={','.join(map(str, distances + inside))}").result
    assert run["verdict"].tolist() == [
        "exceeded",
        *["undecided"] * 2,
        "protected",
        *["undecided"] * 2,
    ]
    assert run["i_over_n_db"][1] > -10 >= run["i_over_n_db"][2] == row["fitting_db"]
    assert "with 95 % confidence, at" in found.findings[0]


def test_a_network_alone_and_decibels(direct):
    study = ["macro_aas_dl", "role=alone", "snapshots=2"]
    found = sensitivity(*study, vary="ue.noise_figure_db", direct=True)
    own = load_study(study[0], []).scenarios[0].settings.ue.noise_figure_db
    run = direct(*study, f"ue.noise_figure_db={own - 1},{own},{own + 1}")
    low, base, high = run.result["efficiency_bps_per_hz"]
    assert found.result.iloc[0, 2:5].tolist() == ["±1 dB", low - base, high - base]
    with pytest.raises(InputError, match="--available"):
        solve(*study, key="ue.noise_figure_db", direct=True)


def test_a_what_if_sweep_is_valid_and_holds_the_study_itself(direct, engine):
    traffic = "scale.environments.people_per_km2"
    chosen = what_if_overrides("m1390", [f"{traffic}=2", "operators=2"], engine, most_scenarios=27)
    assert len(chosen.own) == 3
    assert chosen.overrides[0] == f"{traffic}=1.5,2.0,2.5"
    swept = direct("m1390", *chosen.overrides).result.query("scope == 'total'")
    assert len(swept) == 27
    assert all(swept.groupby(key)["spectrum_mhz"].mean().nunique() == 3 for key in chosen.own)
    own = swept[(swept[list(chosen.own)] == list(chosen.own.values())).all(axis=1)]
    assert own["spectrum_mhz"].tolist() == leading(direct("m1390", f"{traffic}=2", "operators=2"))


def test_a_what_if_sweep_of_given_keys_keeps_to_what_is_valid(tiny, engine):
    keys = ["set.ratgs.ratg2.operators", "fsu_margin"]
    chosen = what_if_overrides(tiny, [], engine, vary=keys, most_scenarios=25)
    assert chosen.overrides == [f"{keys[0]}=1,2,3,4,5", "fsu_margin=1.0,1.1,1.25,1.5,2.0"]
    with pytest.raises(InputError, match="no range"):
        what_if_overrides(tiny, [], engine, vary=["set.ratgs.operators"])


def test_a_high_percentile_is_varied_by_what_it_leaves_out(engine):
    probe = Probe(load_study("poland", []), engine)
    assert _candidates(probe, "design_percentile")[1][:5] == [95, 90, 97.5, 85, 99]


def test_the_ranges_of_a_large_whole_number(engine):
    probe = Probe(load_study("m1390", ["operators=20"]), engine)
    assert _range(probe, "operators", None) == (1, 20 * 64)
    assert _candidates(probe, "operators")[1][:3] == [20, 25, 15]
