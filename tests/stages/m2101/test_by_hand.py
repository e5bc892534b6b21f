"""Small parts of the simulation, each against a closed form."""

import math
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from specneed.stages.m2101.answers.assess_protection import _worst_station
from specneed.stages.m2101.answers.sum_interference import _contributions, _Pools
from specneed.stages.m2101.equipment import antenna
from specneed.stages.m2101.external.faults import _table_problems
from specneed.stages.m2101.external.others import Other
from specneed.stages.m2101.external.places import _disc
from specneed.stages.m2101.layout.geography import map_bearing_deg
from specneed.stages.m2101.network import bands
from specneed.stages.m2101.schema.settings import Antenna, Band, Simulation
from specneed.stages.m2101.statistics.intervals import _TUNED_TRIALS, Trials
from specneed.stages.radio.normalisation import corrections_db


def test_a_great_circle_from_the_centre_keeps_its_bearing_on_the_map():
    # It leaves the equator at 45°, and heads due east where it peaks, a quarter round.
    assert map_bearing_deg((0, 0), 45, 90, 90) == pytest.approx(45)


def test_a_turn_rotates_about_the_vertical():
    other = SimpleNamespace(_each=lambda change: change((1, 2, 3)))
    assert Other.turned(other, math.pi / 2) == pytest.approx((-2, 1, 3))


def test_the_tiles_of_a_disc_add_up_to_its_land():
    tiles = _disc(SimpleNamespace(land_km2=3e5, rings=3))
    assert tiles["area_km2"].sum() == pytest.approx(3e5)


def test_a_places_contribution_is_its_mean_over_the_snapshots():
    pools = _Pools(["a", "b"], np.array([[0.5, 1.5], [10, 50]]), np.array([10, 1]), 3)
    rows = _contributions({"main": pools})
    assert rows["mean_interference_dbm"].tolist() == pytest.approx([10, 14.77], abs=0.01)
    assert rows["share_pct"].tolist() == pytest.approx([25, 75])


def test_the_offsets_of_a_receivers_edges():
    assert bands.offsets_mhz(Band(), bands.Span(3580, 20), 1) == (20, 40)  # from 3,550 MHz


def test_a_profile_starts_at_its_station():
    tables = dict.fromkeys(("patterns", "patterns_2d"), pd.DataFrame({"pattern": []}))
    tables["profiles"] = pd.DataFrame({"station": "a", "d_km": [0.5, 1, 2, 3]})
    [problem] = _table_problems(tables, ["a"])
    assert "the first at 0 km" in problem.cause


def test_the_stations_share_the_risk_of_the_worst_ones_interval():
    stations = pd.DataFrame(
        {"station": list("ab"), "links": 20, "exceedance_pct": [0, 100], "throughput_loss_pct": 0}
    )
    settings = SimpleNamespace(
        users=SimpleNamespace(scheduled=2), snapshots=10, trials=lambda _: Trials(10, 0.9)
    )
    row = _worst_station(settings, SimpleNamespace(quantity="sinr", allowed_pct=5), stations)
    # Ten of ten, with a quarter of the risk of 10 % on each side of each station.
    assert row["worst_station"] == "b"
    assert row["worst_station_exceedance_low_pct"] == pytest.approx(100 * 0.025**0.1, rel=1e-3)


def test_a_watched_mean_ends_where_the_mixture_of_likelihood_ratios_is_one_over_the_risk():
    size = 3 * _TUNED_TRIALS
    total = Trials(size, 0.95, 0.2).deviations * math.sqrt(size)
    means = np.linspace(-10, 10, 2001) / math.sqrt(_TUNED_TRIALS)
    prior = stats.norm.pdf(means, scale=1 / math.sqrt(_TUNED_TRIALS))
    ratios = np.exp(means * total - size * means**2 / 2)
    assert integrate.trapezoid(prior * ratios, means) == pytest.approx(20)


def test_the_normalisation_of_a_vast_array_stays_within_50_mb():
    pattern = antenna.pattern_of(Antenna(columns=2, rows=1))._replace(spacing_h=100.0)
    assert corrections_db.__wrapped__(pattern).nbytes < 50e6


@pytest.mark.parametrize(
    ("duplex", "role", "both"),
    [("tdd", "interferer", True), ("fdd", "interferer", False), ("tdd", "alone", False)],
)
def test_only_an_interferer_in_tdd_sends_in_both_directions(duplex, role, both):
    assert Simulation.model_construct(duplex=duplex, role=role).both_directions == both
