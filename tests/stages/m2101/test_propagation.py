from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from specneed.stages.m2101.network.links import Rows, find_hopeful
from specneed.stages.m2101.network.path_loss import loss_table, losses_db, model_of
from specneed.stages.m2101.network.streams import snapshot_keys
from specneed.stages.m2101.schema.settings import Propagation
from specneed.stages.radio.buildings import entry_losses_db, entry_terms
from specneed.stages.radio.clutter import slant_clutter_db, terrestrial_clutter_db
from specneed.stages.radio.kernels.draws import children
from specneed.stages.radio.kernels.propagation import los_probability, screen_of

REFERENCE = Path(__file__).parent / "reference"
NO_TABLE = np.zeros((3, 0))


def losses(name, f_mhz, ground_m, high_m, low_m, count=1, table=NO_TABLE, **options):
    model = model_of(name, f_mhz, Propagation(**options))
    figures = high_m, low_m, ground_m, np.hypot(ground_m, np.subtract(high_m, low_m))
    paths = (np.full(count, figure, dtype=float) for figure in figures)
    return losses_db(model, table, *paths, snapshot_keys(1, np.arange(count)))


def test_tr_38_901_agrees_with_the_peers():
    rows = pd.read_csv(REFERENCE / "pathloss.csv")
    assert set(rows["model"]) == {"UMa", "UMi", "RMa", "InH"}
    for row in rows.itertuples():
        path = row.model.lower(), 1000 * row.f_ghz, row.d2d_m, row.h_bs_m, row.h_ut_m
        for state, expected_db in (("always", row.los_db), ("never", row.nlos_db)):
            found_db = losses(*path, line_of_sight=state, shadowing=False)[0]
            assert found_db == pytest.approx(expected_db, abs=0.02), row
        chance = los_probability(model_of(*path[:2], Propagation()).kind, row.h_ut_m, row.d2d_m)
        assert min(chance, 1) == pytest.approx(row.p_los, abs=1e-5), row


def test_a_high_terminal_sees_an_urban_macro_more_often():
    # (0.18 + 0.82 e^(-100/63)) (1 + 0.95^1.5 x 1.25 e^(-2/3)) = 0.34767 x 1.59425
    kind = model_of("uma", 3500, Propagation()).kind
    assert los_probability(kind, 22.5, 100.0) == pytest.approx(0.55427, abs=1e-4)


def test_the_los_state_is_drawn_with_its_probability():
    drawn_db = losses("uma", 700, 70, 25, 1.5, count=40_000, shadowing=False)
    assert (drawn_db < 75).mean() == pytest.approx(0.501686, abs=0.008)  # 66.0 dB, or 83.5 dB


@pytest.mark.parametrize(
    ("name", "ground_m", "state", "sigma_db"),
    [
        ("uma", 200, "always", 4),
        ("uma", 200, "never", 6),
        ("umi", 200, "always", 4),
        ("umi", 200, "never", 7.82),
        ("rma", 200, "always", 4),
        ("rma", 4000, "always", 6),
        ("rma", 200, "never", 8),
        ("inh", 20, "always", 3),
        ("inh", 20, "never", 8.03),
    ],
)
def test_shadowing_is_normal_with_the_models_sigma(name, ground_m, state, sigma_db):
    path = name, 3500, ground_m, 25, 1.5
    mean_db = losses(*path, line_of_sight=state, shadowing=False)[0]
    drawn_db = losses(*path, count=40_000, line_of_sight=state)
    assert stats.kstest((drawn_db - mean_db) / sigma_db, "norm").pvalue > 0.01


def test_free_space():
    assert losses("free_space", 1000, 1000, 10, 10)[0] == pytest.approx(92.448, abs=0.001)


def test_paths_of_different_heights_keep_their_order():
    heights_m, fixed = [35, 20, 50, 20], {"line_of_sight": "never", "shadowing": False}
    one_by_one = [losses("rma", 700, 900, high_m, 1.5, **fixed)[0] for high_m in heights_m]
    assert losses("rma", 700, 900, heights_m, 1.5, 4, **fixed) == pytest.approx(one_by_one)


def test_a_table_is_linear_in_log_distance_and_goes_on_as_free_space():
    rows = {"distance_m": [1e4, 100, 1e3], "loss_db": [170, 100, 130], "sigma_db": [0, 8, 4]}
    table = loss_table(pd.DataFrame(rows))
    distances_m = [10, 100, 10**2.5, 1e3, 10**3.25, 1e5]
    found_db = losses("table", 3500, distances_m, 9, 1, 6, table, shadowing=False)
    assert found_db == pytest.approx([80, 100, 115, 130, 140, 190])
    assert losses("table", 3500, 10**2.5, 9, 1, 40_000, table).std() == pytest.approx(6, abs=0.08)


def test_building_entry_agrees_with_sharc():
    rows = pd.read_csv(REFERENCE / "building_entry_p2109.csv")
    assert len(rows) == 40
    for row in rows.itertuples():
        efficient = np.full(2, row.building == "thermally_efficient")
        indoors, share = np.array([True, False]), np.full(2, row.probability)
        terms = entry_terms(1000 * row.f_ghz, indoors, efficient, share)
        found_db = entry_losses_db(terms, np.full(2, float(row.elevation_deg)))
        assert found_db == pytest.approx([row.loss_db, 0], abs=0.02)


def test_terrestrial_clutter_agrees_with_sharc():
    rows = pd.read_csv(REFERENCE / "clutter_p2108_1.csv")
    assert len(rows) == 40
    for f_ghz, d_km, percent, loss_db in rows.itertuples(index=False):
        found_db = terrestrial_clutter_db(1000 * f_ghz, 1000 * d_km, percent / 100)
        assert found_db == pytest.approx(loss_db, abs=0.05)


@pytest.mark.parametrize(
    ("f_ghz", "elevation_deg", "percent", "loss_db"),
    # The test data of NTIA's reference implementation of P.2108 (github.com/NTIA/p2108).
    [
        (30, 2, 5, 7.7),
        (30, 2, 1, 1.9),
        (30, 2, 99, 87.3),
        (10, 10.5, 45, 12.4),
        (15, 90, 50, 0),
        (20, 0, 50, 45.6),
        (11.1, 15.5, 80.5, 14.7),
    ],
)
def test_slant_clutter_agrees_with_ntia(f_ghz, elevation_deg, percent, loss_db):
    found_db = slant_clutter_db(1000 * f_ghz, elevation_deg, percent / 100)
    assert found_db == pytest.approx(loss_db, abs=0.05)


@pytest.mark.parametrize("name", ["uma", "umi", "rma", "inh", "free_space"])
@pytest.mark.parametrize("state", ["random", "always", "never"])
def test_the_screen_passes_every_path_that_is_within_its_limit(name, state):
    model, count = model_of(name, 3500, Propagation(line_of_sight=state)), 20_000
    ground_m, keys = np.geomspace(0.01, 30_000, count), snapshot_keys(1, np.arange(count))
    number, zeros = np.zeros(count, dtype=np.int64), np.zeros(count)
    rows = Rows(np.arange(count), number, np.arange(count), number + 1)
    ends = (keys, zeros, zeros, zeros), (number, ground_m, zeros, zeros), np.zeros((1, 2))
    for high_m, low_m in ((25.0, 1.5), (3.0, 1.0), (35.0, 20.0)):
        paths = zeros + high_m, zeros + low_m, ground_m, np.hypot(ground_m, high_m - low_m)
        loss_db = losses_db(model, NO_TABLE, *paths, children(children(keys, 0), 0))
        screen, spare = screen_of(model, high_m, low_m), (number.copy(), np.empty((count, 2), int))
        assert find_hopeful(rows, *ends, screen, loss_db, *spare) == count
        if low_m < 13:  # above that, UMa has no bound on the chance of LOS
            assert find_hopeful(rows, *ends, screen, loss_db - 60, *spare) < 0.6 * count
        chances = np.array([los_probability(model.kind, low_m, d) for d in ground_m[::100]])
        assert (
            state == "never" or (np.minimum(chances, 1) * ground_m[::100] <= screen.sight_m).all()
        )
