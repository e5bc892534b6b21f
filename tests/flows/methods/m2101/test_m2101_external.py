"""Paths, other systems, areas and criteria, against budgets worked by hand.

One station at the centre, 25 m high, sends 40 dBm through 10 dBi and 2 dB of loss to one UE at its
foot, at 3.5 GHz. So the victim gets 48 dBm less the path's loss. kTB is -103.975 dBm in 10 MHz.
"""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import recomputed

from specneed.flows import InputError, explain, radio, report
from specneed.pipeline.study.layers import flattened
from specneed.stages.m2101.schema.external_settings import Surroundings

SITE = {"station": 1, "x_m": 0, "y_m": 0, "bearing_deg": 0, "radius_m": 0.1}
STUDY = {
    "method": "m2101",
    "snapshots": 2,
    "topology": "sites",
    "band": {"bandwidth_mhz": 10},
    "users": {"scheduled": 1, "attachment": "own_cell", "drop": "cell"},
    "load": {"pct": 100},
    "ue": {"indoor_pct": 0},
    "bs": {
        "power_dbm": 40,
        "path_loss": "free_space",
        "min_distance_m": 0,
        "antenna": {"pattern": "omni", "gain_dbi": 10},
    },
    "victim": {"x_m": 0, "y_m": 1000, "height_m": 25},
}
# One element, whose gain falls by 12 (elevation / 2°)².
THIN = "bs.antenna={pattern:array,rows:1,columns:1,beamwidth_v_deg:2,tilt_deg:1}"
P452 = "external_path.path_loss=p452 victim.y_m=40000 victim.height_m=10"
GSO = "victim.orbit=geostationary victim.seen_at_deg=90"
PLACED = "centre.latitude_deg=50 centre.longitude_deg=10"
BEAM = "victim.pattern=fixed victim.side_lobe_db=200"
ROLLOUT = pd.DataFrame([{"built_up_pct": 5, "covered_pct": 20, "stations_per_km2": 10}])
INTERFERER = {
    "interferer": "a",
    "x_m": 0,
    "y_m": 200,
    "height_m": 25,
    "power_dbm": 0,
    "gain_dbi": 0,
}


@pytest.fixture
def study(direct):
    def run(*overrides, **inputs):
        return direct(
            STUDY, " ".join(overrides).split(), inputs={"sites": pd.DataFrame([SITE]), **inputs}
        )

    return run


def near(value, within=0.003):
    return pytest.approx(value, abs=within)


def received_dbm(run):
    return run.table("victim_samples")["interference_dbm"].to_numpy()


def free_space_db(distance_m, frequency_mhz=3500):
    return 20 * np.log10(4 * np.pi * distance_m * frequency_mhz / 299.792458)


def p452(points, height_m, time_pct, frequency_ghz=3.5):
    """From IMT to a victim that is 10 m high, on the parallel of 45°."""
    if np.isscalar(points):
        points = pd.DataFrame(
            {"d_km": np.linspace(0, points, 100), "h_m": 0, "clutter_m": 0, "zone": 2}
        )
    ends = {"tx_lon_deg": 0, "rx_lon_deg": 1e-6, "tx_lat_deg": 45, "rx_lat_deg": 45}
    ends |= {"tx_gain_dbi": 0, "rx_gain_dbi": 0, "tx_coast_km": 500, "rx_coast_km": 500}
    air = {"pressure_hpa": 1013, "temperature_c": 15, "delta_n": 45, "n0": 325}
    own = {"frequency_ghz": frequency_ghz, "time_pct": time_pct, "tx_height_m": height_m}
    return radio.p452_parts(points, rx_height_m=10, polarisation="vertical", **ends, **air, **own)


def test_p452_gives_each_end_its_own_loss(study):
    sites = pd.DataFrame([SITE, SITE | {"station": 2, "y_m": -7000, "height_m": 60}]).fillna(25)
    links = study(P452, "external_path.time_pct=1", sites=sites).table("link_samples")[:2]
    expected_db = [p452(40, 25, 1)["Lb"], p452(47, 60, 1)["Lb"]]
    assert (48 - links["victim_interference_dbm"]).tolist() == near(expected_db, 0.03)
    grazing = study(P452.replace("40000", "27000"), "external_path.time_pct=0.1 bs.height_m=12")
    assert received_dbm(grazing) == near(48 - p452(27, 12, 0.1)["Lb"], 0.03)
    uplink = study(P452, "external_path.time_pct=20 link=uplink uplink.p0_dbm=0")
    assert received_dbm(uplink) == near(23 - 8 - p452(40, 1.5, 20)["Lb"], 0.03)


def test_both_antennas_look_along_p452s_horizon_angles(study):
    dish = f"{BEAM} victim.beamwidth_deg=2 victim.bearing_deg=180 victim.elevation_deg=1"
    run, parts = study(P452, THIN, dish, "external_path.time_pct=50"), p452(40, 25, 50)
    imt_deg, other_deg = (math.degrees(parts[name] / 1000) for name in ("theta_t", "theta_r"))
    off_db = 3 * (imt_deg + 1) ** 2 + 3 * (other_deg - 1) ** 2
    assert received_dbm(run) == near(48 - off_db - parts["Lb"], 0.01)


def test_a_profile_runs_from_the_other_station_and_is_cut_at_each_antenna(study):
    d_km = np.arange(101) / 2
    hill = pd.DataFrame(
        {"d_km": d_km, "h_m": 300 * np.exp(-((d_km - 8) ** 2)) + d_km, "clutter_m": 10, "zone": 2}
    )
    run = study(P452, "external_path.time_pct=10", profiles=hill)
    assert received_dbm(run) == near(
        48 - p452(hill[80::-1].assign(d_km=d_km[:81]), 25, 10)["Lb"], 0.01
    )
    short = study(P452, "external_path.time_pct=10", profiles=hill[:41])
    assert "longer than their terrain profile" in "".join(short.warnings)


def test_a_random_percentage_of_time_is_shared_by_a_snapshots_paths(study):
    sites = pd.DataFrame([SITE, SITE | {"station": 2}])
    run = study(P452, "external_path.time=random snapshots=4000", sites=sites)
    loss_db = 48 + 3.0103 - received_dbm(run)
    limits_db = p452(40, 25, [1, 10, 49.9])["Lb"]
    assert [(loss_db < each).mean() for each in limits_db] == pytest.approx(
        [0.01, 0.1, 0.5], rel=0.2
    )
    assert loss_db.max() == near(p452(40, 25, 50)["Lb"], 0.01)


def test_p619_bends_the_ray_and_adds_gases_and_spreading(study):
    slant = (
        "external_path.path_loss=p619 external_path.p619.altitude_m=975 victim.orbit=geostationary"
    )
    run = study(slant, THIN, "victim.seen_at_deg=1")
    seen_deg = radio.apparent_elevation_deg(elevation_deg=1, height_km=1)
    gases_db = radio.slant_gases_db(
        frequency_ghz=3.5, height_km=1, elevation_deg=seen_deg, vapour_g_m3=7.5
    )
    loss_db = (
        free_space_db(41_561.7e3) + gases_db + radio.beam_spreading_db(elevation_deg=1, height_km=1)
    )
    assert received_dbm(run) == near(48 - 3 * (seen_deg + 1) ** 2 - loss_db, 0.01)
    # 81.6° away it is 0.3° below the horizon, and refraction still shows it.
    behind = "victim.height_m=35786000 victim.y_m=9074000"
    assert np.isnan(received_dbm(study(behind))).all()
    assert np.isfinite(received_dbm(study(behind, "external_path.path_loss=p619"))).all()


def test_clutter_at_either_end_or_both(study):
    median = "external_path.clutter=terrestrial external_path.location_pct=50 victim.y_m=1001"
    run = study(
        median, "external_path.clutter_at=imt,other,both external_path.polarisation_loss_db=3"
    )
    loss_db = (
        45
        - free_space_db(1001)
        - run.result.set_index("external_path.clutter_at")["i_over_n_db"]
        + 103.975
    )
    assert loss_db[["imt", "other", "both"]].tolist() == near([30.1, 30.1, 60.2], 0.06)  # SHARC's


def test_the_second_ray_meets_ofcoms_figures(study):
    """10 GHz, 45°, 1.5 m among 15 m, 10 dB more downwards: 12.87 ± 10.35 dB in eeveetza/p2108."""
    down = "bs.antenna={pattern:array,rows:1,columns:1,tilt_deg:45,front_to_back_db:10}"
    clutter = "external_path.clutter=slant_by_height external_path.clutter_rays=2 bs.height_m=1.5"
    run = study(
        down,
        clutter,
        "band.frequency_mhz=10000 snapshots=6000 victim.height_m=1e6 victim.seen_at_deg=45",
    )
    loss_db = 38 - free_space_db(1329.09e3, 10_000) - received_dbm(run)
    assert np.mean(loss_db < 12.87) == near(0.5, 0.02)
    assert loss_db.std() == near(10.35, 0.3)


def test_a_wall_stands_between_an_indoor_network_and_the_other_system(direct):
    house = {"method": "m2101", "deployment": "indoor", "indoor": {"rows": 1, "columns": 1}}
    own = "load.pct=100", "propagation.efficient_buildings_pct=0", "snapshots=2000", "ue.height_m=3"
    far = {"x_m": 0, "y_m": 5000, "height_m": 3}
    out = direct(house | {"victim": far}, *own).table("link_budgets")
    interferers = pd.DataFrame([INTERFERER | far])
    into = direct(house, *own, "role=victim", inputs={"interferers": interferers}).table(
        "link_samples"
    )
    # The median of SHARC's P.2109 at 3.5 GHz is 15.72 dB, and its deciles are 22.86 dB apart.
    assert out["wall_db"][0] == near(15.72, 1)
    low_db, high_db = into["external_interference_dbm"].quantile([0.1, 0.9])
    assert high_db - low_db == near(22.86, 1)


def test_a_reference_pattern_takes_its_diameter_at_the_stations_frequency(study):
    dish = (
        "victim.pattern=s465 victim.gain_dbi=48 victim.diameter_m=8.5655"
        " victim.elevation_deg=0.5,10"
    )
    assert received_dbm(study(dish))[::2] - 48 + free_space_db(1000) == near([48 - 6.36, 7], 0.02)
    own = pd.DataFrame({"pattern": "s465", "off_axis_deg": [0, 180], "relative_db": -1})
    assert received_dbm(study(dish, patterns=own)) - 48 + free_space_db(1000) == near(47)


def test_antennas_that_are_not_round(study):
    """It looks at 170° and 20° up, so the station is to its right and below its axis."""
    aim, clear_dbm = "victim.bearing_deg=170 victim.elevation_deg=20", 48 - free_space_db(1000)
    grid = pd.merge(
        pd.DataFrame({"azimuth_deg": [180, 0, -180]}),
        pd.DataFrame({"elevation_deg": [-90, 90]}),
        "cross",
    )
    grid = grid.assign(
        pattern="horn", relative_db=-60 + grid["azimuth_deg"] / 10 + grid["elevation_deg"] / 3
    )
    found_db = received_dbm(study(aim, "victim.pattern=horn", patterns_2d=grid)) - clear_dbm
    assert found_db == near(-60 + 10.628 / 10 - 19.688 / 3, 0.005)
    radar = (
        "victim.pattern=m1851 victim.side_lobe_db=25 victim.beamwidth_deg=20"
        " victim.beamwidth_v_deg=40"
    )
    cuts = radio.antenna_gain_dbi(
        "m1851", [10.628, 19.688], gain_dbi=0, beamwidth_deg=[20, 40], aperture="rectangular", n=1
    )
    assert received_dbm(study(aim, radar)) - clear_dbm == near(cuts.sum(), 0.005)
    # From 500 m lower, the station is 26.57° up: 20 log(sin 4° / sin 26.57°) past the 3 dB point.
    cosecant = "victim.cosecant_top_deg=40 victim.elevation_deg=2 bs.height_m=525"
    run = study(radar.replace("=40", "=4"), cosecant)
    assert received_dbm(run) - 48 + free_space_db(1118) == near(-3.01 - 16.14, 0.03)


def test_places_by_latitude_and_a_geostationary_satellite(study):
    north = "victim.latitude_deg=50.01 victim.longitude_deg=10"
    assert received_dbm(study(PLACED, north)) == near(48 - free_space_db(1111.95))
    run = study(PLACED, "victim.orbit=geostationary victim.longitude_deg=10")
    assert run.table("link_budgets").loc[0, ["distance_km", "elevation_deg"]].tolist() == near(
        [38_373.4, 32.69], 0.1
    )
    dish = (
        f"{BEAM} victim.beamwidth_deg=30 victim.points_at=geostationary"
        " victim.satellite_longitude_deg=10"
    )
    assert received_dbm(study(PLACED, dish)) == near(
        48 - free_space_db(1000) - 12 * (32.68 / 30) ** 2, 0.04
    )


def test_an_earth_station_that_points_at_random_or_follows_a_satellite(study):
    def off_axis(*overrides):
        run = study(
            BEAM, "victim.beamwidth_deg=60 snapshots=2000 victim.least_elevation_deg=30", *overrides
        )
        return np.radians(60 * np.sqrt((48 - free_space_db(1000) - received_dbm(run)) / 12))

    random = np.random.default_rng(1)
    even = np.sqrt(1 - random.uniform(0.5, 1, 20_000) ** 2) * np.cos(
        random.uniform(0, 2 * np.pi, 20_000)
    )
    assert stats.ks_2samp(np.cos(off_axis("victim.points_at=random")), even).pvalue > 0.01
    # A satellite over the equator is always to the south, where the network is too.
    orbit = "victim.points_at=circular victim.inclination_deg=0 victim.satellite_height_m=35786000"
    assert np.degrees(off_axis(PLACED, orbit).min()) == near(32.68, 0.05)


def test_a_satellite_on_a_circular_orbit(study):
    """Over the equator and seen from it, it is up to arccos(6371 / 7371) = 30.19° away."""
    orbit = "victim.orbit=circular victim.inclination_deg=0 victim.height_m=1e6 snapshots=2000"
    run = study("centre.latitude_deg=0 centre.longitude_deg=0", orbit)
    range_m = 10 ** ((48 - received_dbm(run) - free_space_db(1)) / 20)
    arc = np.arccos(np.minimum((6371e3**2 + 7371e3**2 - range_m**2) / (2 * 6371e3 * 7371e3), 1))
    assert stats.kstest(np.degrees(arc), "uniform", (0, 30.19)).pvalue > 0.01
    assert "above 0° for 16.8 % of the time" in "".join(run.warnings)


def test_an_area_holds_its_stations_whatever_its_tiles(study):
    """10,000 km² x 5 % x 20 % x 10 are 1,000 stations, all 35,786 km from the victim."""
    run = study(GSO, "area.land_km2=10000 area.rings=2,20 snapshots=50", rollout=ROLLOUT)
    summary = run.table("victim_summary")
    assert summary["stations"].tolist() == pytest.approx([1000, 1000])
    assert summary["mean_interference_dbm"].tolist() == near(
        [78 - free_space_db(35_786e3)] * 2, 0.04
    )
    assert run.table("contributions")["networks"].iloc[-1] < 1
    more = study(
        GSO,
        "area.land_km2=10000 area.rings=2 snapshots=50 set.rollout.covered_pct=40",
        rollout=ROLLOUT,
    )
    assert "simulate_snapshots" not in recomputed(more)
    assert more.table("victim_summary")["stations"].item() == pytest.approx(2000)


def test_tiles_have_their_own_share_and_turn_their_network(study):
    tiles = pd.DataFrame(
        {
            "tile": ["a", "b"],
            "x_m": 0,
            "y_m": [0, -1000],
            "area_km2": 10,
            "built_up_pct": [None, 15],
        }
    )
    assert study(tiles=tiles, rollout=ROLLOUT).table("contributions")["stations"].tolist() == near(
        [1, 3]
    )
    shared = study(tiles=tiles.assign(population=[700, 100]), rollout=ROLLOUT).table(
        "contributions"
    )
    assert shared["stations"].tolist() == near([3.5, 0.5])
    assert shared["mean_interference_dbm"].tolist() == near(
        48 + 10 * np.log10([3.5, 0.5]) - free_space_db(np.array([1e3, 2e3]))
    )
    # A panel 65° wide is 30 dB down beyond 102.8°, which is 43 % of the bearings.
    turned = study(
        THIN.replace("tilt_deg:1", "tilt_deg:0"), "snapshots=1000", tiles=tiles[:1], rollout=ROLLOUT
    )
    assert np.mean(received_dbm(turned) < 48 - free_space_db(1000) - 29.99) == near(0.43, 0.04)


def test_all_networks_see_the_same_moving_victim(study):
    aim = BEAM, "victim.beamwidth_deg=60 victim.points_at=random snapshots=100"
    segments = pd.DataFrame({"segment": ["a", "b"], "x_m": 0, "y_m": 0, "copies": 50})
    many = study(*aim, segments=segments)
    assert received_dbm(many) == near(np.repeat(received_dbm(study(*aim))[:4], 25) + 20)
    assert many.table("victim_summary")["trials"].item() == 4


def test_a_mix_adds_deployments_and_directions(study):
    mix = "mix.weak.bs.power_dbm=37 mix.up.link=uplink mix.up.uplink.p0_dbm=0"
    parts = study(mix).table("contributions").set_index("deployment")["mean_interference_dbm"]
    assert (parts + free_space_db(1000)).to_dict() == near({"main": 48, "weak": 45, "up": 15})
    rollout = pd.concat(
        [ROLLOUT.assign(deployment="main"), ROLLOUT.assign(deployment="office", covered_pct=60)]
    )
    run = study(GSO, "area.land_km2=120 area.rings=1 mix.office.deployment=indoor", rollout=rollout)
    totals = run.table("contributions").groupby("deployment")[["stations", "networks"]].sum()
    assert totals.to_numpy().ravel().tolist() == near([12, 12, 36, 3])
    assert "stations of the deployment office" in explain(run).table("trace")["quantity"].tolist()


def test_several_criteria_must_all_be_met(study):
    """I/N is 48.646 dB. IMT occupies 9 MHz, so 1 MHz of it has -64.872 dBm."""
    criteria = pd.DataFrame(
        [
            {"criterion": "long_term", "i_over_n_db": 50, "allowed_pct": 20},
            {"criterion": "density", "power_dbm": -65, "reference_mhz": 1, "allowed_pct": 50},
        ]
    )
    run = study("snapshots=30", criteria=criteria)
    verdicts = run.table("verdicts").set_index("criterion")
    assert verdicts["margin_db"].to_dict() == near({"long_term": 1.354, "density": -0.128})
    assert verdicts["verdict"].to_dict() == {"long_term": "protected", "density": "exceeded"}
    assert run.result.loc[0, ["verdict", "deciding_criterion", "is_met"]].tolist() == [
        "exceeded",
        "density",
        False,
    ]
    assert explain(run).table("trace")["value"][0] == near(-0.128)
    page = report(run).read_text("utf-8")
    assert "The criterion long_term is met" in page
    assert "Link budget of the median and of the worst snapshot" in page


def test_a_reference_bandwidth_lies_where_it_takes_most(study):
    """The blocks end at 3504.5 MHz, and each of their 9 MHz radiates 38 dBm less 9.54 dB. The mask
    has 3 dBm/MHz up to 3505 MHz, and then falls by 1.4 dB a megahertz. 50 dB of ACS leave 0.063 mW
    of the 38 dBm, over the victim's 100 MHz. The mast and the path take 93.33 dB; outside the
    channel a little more, at the victim's frequency."""
    limit = {"criterion": "density", "power_dbm": -65, "reference_mhz": 1, "allowed_pct": 50}
    edges_mhz = 3480, 3504.4, 3504.499, 3504.501, 3506
    run = study(
        "bs.mask=wide_area_a victim.acs_db=50 victim.bandwidth_mhz=100",
        "victim.frequency_mhz=" + ",".join(f"{edge + 50}" for edge in edges_mhz),
        criteria=pd.DataFrame([limit]),
    )

    def sloped_mw(start_mhz, end_mhz):
        levels_mw = 10 ** (0.3 - 0.14 * np.linspace(start_mhz, end_mhz, 9999))
        return levels_mw.mean() * (end_mhz - start_mhz) * (3500 / 3555) ** 2

    block_mw, guard_mw = 10**3.8 / 9, 10**0.3
    expected_mw = np.array(
        [
            block_mw,
            0.1 * block_mw + 0.5 * guard_mw * 8.9 / 9 + sloped_mw(0, 0.4),
            0.001 * block_mw + 0.5 * guard_mw + sloped_mw(0, 0.499),
            0.499 * guard_mw + sloped_mw(0, 0.501),
            sloped_mw(1, 2),
        ]
    )
    found_dbm = run.table("verdicts")["value"].tolist()
    assert found_dbm == pytest.approx(10 * np.log10(expected_mw + 0.00063) - 93.33, abs=0.01)


def test_a_ues_fixed_mask_may_outweigh_its_wanted_power_in_a_reference_bandwidth(study):
    """Power control leaves the UE far less than its mask's -3 dBm in the first megahertz."""
    limit = {"criterion": "density", "power_dbm": -65, "reference_mhz": 1, "allowed_pct": 50}
    run = study(
        "link=uplink ue.mask=nr_ue ue.body_loss_db=0 ue.antenna.gain_dbi=0 victim.height_m=1.5",
        "victim.frequency_mhz=3490 victim.bandwidth_mhz=30",
        criteria=pd.DataFrame([limit]),
    )
    assert run.table("verdicts")["value"].item() == pytest.approx(-3 - 103.33, abs=0.1)


def test_a_reference_as_wide_as_the_victim_takes_all_of_every_network(study):
    rollout = pd.concat([ROLLOUT.assign(deployment=name) for name in ("main", "busy")])
    limit = {"criterion": "all", "power_dbm": -65, "reference_mhz": 10, "allowed_pct": 50}
    run = study(
        GSO,
        "snapshots=20 area.land_km2=125 area.rings=1 load.pct=50 mix.busy.load.pct=80",
        rollout=rollout,
        criteria=pd.DataFrame([limit]),
    )
    whole_dbm = run.table("victim_samples")["interference_dbm"]
    assert whole_dbm.nunique() > 3
    assert run.table("reference_samples")["interference_dbm"].tolist() == near(whole_dbm.tolist())


def test_imt_is_judged_by_outage_throughput_and_power(study):
    sites = pd.DataFrame(
        [SITE | {"radius_m": 3000}, SITE | {"station": 2, "y_m": -9e4, "radius_m": 3000}]
    )
    criteria = pd.DataFrame(
        [
            {"criterion": "loss", "throughput_loss_pct": 5},
            {"criterion": "outage", "outage_sinr_db": 10, "allowed_pct": 40},
            {"criterion": "power", "power_dbm": -100, "reference_mhz": 0.9, "allowed_pct": 60},
        ]
    )
    interferers = pd.DataFrame([INTERFERER | {"y_m": 2000, "power_dbm": 35}])
    run = study(
        "role=victim snapshots=400", sites=sites, criteria=criteria, interferers=interferers
    )
    links, verdicts = run.table("link_samples"), run.table("verdicts").set_index("criterion")
    lost = links["efficiency_bps_per_hz"] * links["throughput_loss_pct"]
    assert verdicts.loc["loss", "value"] == pytest.approx(
        lost.sum() / links["efficiency_bps_per_hz"].sum()
    )
    for name, breaks in (
        ("outage", links["interfered_sinr_db"] < 10),
        ("power", links["external_interference_dbm"] > -90),
    ):
        assert 0.05 < breaks.mean() < 0.9
        assert verdicts.loc[name, "exceedance_pct"] == pytest.approx(100 * breaks.mean())
        assert verdicts.loc[name, "worst_station_exceedance_pct"] == pytest.approx(
            100 * breaks[links["station"] == 1].mean()
        )
    assert verdicts.loc["outage", "value"] == near(links["interfered_sinr_db"].quantile(0.4), 0.1)
    assert verdicts["verdict"].tolist() == ["exceeded", "protected", "protected"]


def test_distant_stations_do_not_hide_the_disturbed_one(study, cli):
    far = [SITE | {"station": n, "x_m": 1000 * n, "y_m": -50_000} for n in range(2, 41)]
    inputs = {
        "sites": pd.DataFrame([SITE, *far]),
        "interferers": pd.DataFrame([INTERFERER | {"power_dbm": -10}]),
    }
    run = study("role=victim link=uplink snapshots=600 criterion.allowed_pct=5", **inputs)
    columns = ["verdict", "exceedance_pct", "worst_station", "worst_station_exceedance_pct"]
    assert run.result.loc[0, columns].tolist() == ["protected", 2.5, "1", 100]
    assert "the worst station, 1, fails the criterion: 100 % of its links" in "".join(run.warnings)
    assert "worst station's share" in explain(run).table("trace")["quantity"].tolist()
    assert "But the worst station fails" in report(run).read_text("utf-8")


@pytest.mark.parametrize("example", ["m2101_satellite", "m2101_victim"])
def test_the_link_budgets_add_up_to_the_samples(direct, example):
    run = direct(example, "snapshots=9", "inputs.segments=null")
    budgets = run.table("link_budgets")
    table, column = (
        ("victim_samples", "i_over_n_db")
        if "satellite" in example
        else ("snapshot_samples", "worst_i_over_n_db")
    )
    assert budgets["i_over_n_db"].tolist() == pytest.approx(
        np.sort(run.table(table)[column])[[4, 8]]
    )
    losses = budgets.filter(regex="loss_db|clutter_db|wall_db").sum(axis=1)
    summed_dbm = budgets["power_dbm"] + budgets["imt_gain_dbi"] + budgets["other_gain_dbi"] - losses
    assert (summed_dbm + budgets["rest_db"]).tolist() == pytest.approx(budgets["interference_dbm"])


def test_a_run_adds_snapshots_until_its_verdict_is_decided(study):
    rare = "snapshots=250 criterion.i_over_n_db=60 criterion.allowed_pct=0.3"
    run = study(rare, "stopping.most_snapshots=1e6")
    assert run.result.loc[0, ["snapshots", "verdict"]].tolist() == [2000, "protected"]
    assert study(rare, "stopping.most_snapshots=600").result.loc[
        0, ["snapshots", "verdict"]
    ].tolist() == [600, "undecided"]
    # The criterion is at the true median, so only the precision can end it.
    close = "external_path.clutter=terrestrial criterion.i_over_n_db=18.54 criterion.allowed_pct=50"
    result = study(
        close, "snapshots=250 stopping.most_snapshots=1e6 stopping.precision_db=0.5"
    ).result.iloc[0]
    assert result["margin_high_db"] - result["margin_low_db"] <= 1
    assert (result["verdict"], 250 < result["snapshots"] <= 4000) == ("undecided", True)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (P452, "needs external_path.time_pct"),
        (f"{P452} external_path.time_pct=1 band.frequency_mhz=60000", "from 0.1 to 50 GHz"),
        (f"{GSO} external_path.path_loss=p452 external_path.time_pct=1", "use p619"),
        ("external_path.path_loss=p619", "use p452"),
        ("victim.orbit=geostationary", "needs longitude_deg or seen_at_deg"),
        ("victim.orbit=geostationary victim.longitude_deg=5", "give centre.latitude_deg"),
        (f"{PLACED} victim.latitude_deg=5", "victim.longitude_deg: a place needs both"),
        (
            f"{PLACED} victim.orbit=circular victim.height_m=5e5 victim.inclination_deg=5",
            "never seen",
        ),
        (
            f"{PLACED} victim.points_at=geostationary victim.satellite_longitude_deg=150",
            "below the station's horizon",
        ),
        (
            "victim.pattern=s465 victim.diameter_m=9",
            "gain_dbi must be at least the first side lobe's",
        ),
        ("victim.pattern=s672 victim.side_lobe_db=22", "one of 10, 20, 25, 30"),
        ("area.land_km2=100", "need a row of the table `rollout` for the deployment main"),
        ("mix.a.deployment=indor", "mix.*unknown option 'indor'"),
        ("mix.a.band.frequency_mhz=700", "mix.a.band: all deployments share"),
        ("mix.a.bs.heigth_m=7", "mix.a.bs.heigth_m"),
        ("mix.a.bs.min_distance_m=7", "mix.a: every radius_m"),
    ],
)
def test_refusals(study, overrides, message):
    with pytest.raises(InputError, match=message):
        study(overrides)


@pytest.mark.parametrize(
    ("table", "row", "message"),
    [
        ("criteria", {"criterion": "a", "i_over_n_db": 1, "power_dbm": 1}, "exactly one of"),
        ("criteria", {"criterion": "a", "power_dbm": 1, "allowed_pct": 1}, "goes with power_dbm"),
        ("criteria", {"criterion": "a", "throughput_loss_pct": 5}, "is for IMT as the victim"),
        (
            "criteria",
            {"criterion": "a", "power_dbm": 1, "allowed_pct": 1, "reference_mhz": 20},
            "wider than",
        ),
        ("segments", {"segment": "a", "x_m": 1}, "give x_m and y_m, or else"),
        (
            "patterns_2d",
            {"pattern": "a", "azimuth_deg": 0, "elevation_deg": 0, "relative_db": 0},
            "every azimuth",
        ),
        ("profiles", {"d_km": 0, "h_m": 0, "clutter_m": 0, "zone": 1}, "at least 4 points"),
    ],
)
def test_refused_tables(study, table, row, message):
    with pytest.raises(InputError, match=message):
        study(**{table: pd.DataFrame([row])})


def test_every_setting_that_this_study_cannot_use_is_named(study):
    texts = {
        "time": "random",
        "clutter_at": "both",
        "zone": "sea",
        "polarisation": "horizontal",
        "envelope": "average",
        "points_at": "random",
    }
    used = (
        "x_m y_m height_m seen_at_deg victim.latitude_deg longitude_deg orbit frequency_mhz"
        " bandwidth_mhz fdr_db pattern"
    )
    used += (
        " gain_dbi noise_temperature_k path_loss clutter polarisation_loss_db extra_loss_db"
        " land_km2"
    )
    keys = [
        key
        for key, _ in flattened(Surroundings().model_dump())
        if not {key, key.rpartition(".")[2]} & set(used.split())
    ]
    values = {"n0": 300, "pressure_hpa": 900, "satellite_height_m": 1e6, **texts}
    run = study(*(f"{key}={values.get(key.rpartition('.')[2], 2)}" for key in keys))
    said = " ".join(run.table("notes")["message"]) + " ".join(run.warnings)
    assert len(keys) > 30
    assert [key for key in keys if key not in said] == []
