import cmath
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.spatial import KDTree

from specneed.stages.m2101.layout.hot_spots import overlap
from specneed.stages.m2101.layout.small_cells import cluster_offsets_m
from specneed.stages.m2101.network import attachment, scheduling
from specneed.stages.m2101.network.attachment import attach_ues
from specneed.stages.m2101.network.deployment import deploy, make_plan
from specneed.stages.m2101.network.drop import drop_ues
from specneed.stages.m2101.network.interference import intra_interference_mw
from specneed.stages.m2101.network.serving import serve
from specneed.stages.m2101.network.streams import snapshot_keys
from specneed.stages.m2101.schema import tables
from specneed.stages.m2101.schema.cases import no_rows
from specneed.stages.m2101.schema.settings import SmallCells, Study

ROOT_3 = math.sqrt(3)
ATTACHMENT_2 = [(3.5, 1.5), (-0.5, 2.5), (-4, 1), (-3.5, -1.5), (0.5, -2.5), (4, -1)]
SHIFTS = [0, *(500 * complex(x, y * ROOT_3) for x, y in ATTACHMENT_2)]
OWN_CELL = {"attachment": "own_cell", "drop": "cell"}
OFFICE = {"height_m": 3, "path_loss": "inh", "min_distance_m": 0, "antenna": {"pattern": "omni"}}


def planned(sites=None, **settings):
    sites = (
        no_rows(tables.SITES) if sites is None else sites.reindex(columns=[*tables.SITES.by_name])
    )
    return make_plan(Study(**settings), sites, no_rows(tables.PATH_LOSSES))


def dropped(snapshots, each, **settings):
    """About `each` UEs for every cell."""
    plan = planned(**settings)
    deployed = deploy(plan, snapshot_keys(1, np.arange(snapshots)))
    return plan, deployed, drop_ues(plan, deployed, np.arange(len(deployed.keys)), -(-each // 3))


def places(things):
    return things.x_m + 1j * things.y_m


def test_the_offsets_are_attachment_2s():
    assert planned().shifts_m @ [1, 1j] == pytest.approx(SHIFTS)


@pytest.mark.parametrize("clusters", [1, 7, 19])
def test_the_copies_tile_the_grid(clusters):
    plan = planned(macro={"clusters": clusters})
    sites = np.column_stack([plan.cells.x_m, plan.cells.y_m])[::3]
    assert len(sites) == 19 * clusters
    tree = KDTree((sites + plan.shifts_m[:, None]).reshape(-1, 2))
    distances_m = tree.query(sites, 8)[0]
    assert np.allclose(distances_m, [0, *[500] * 6, 500 * ROOT_3])


def test_a_drop_is_uniform_over_the_cells_up_to_the_minimum_distance():
    _, deployed, ues = dropped(1, 2000, bs={"min_distance_m": 100})
    cells = deployed.cells.take(ues.cell)
    offsets = (places(ues) - places(cells)) / (cells.face_east + 1j * cells.face_north)
    sides = (offsets[:, None] - 500 / 3) * np.exp(1j * np.radians(np.arange(30, 390, 60)))
    assert sides.real.max() <= 500 / 3 * ROOT_3 / 2
    assert abs(offsets).min() >= 100
    hexagon_m2, wedge = 1.5 * ROOT_3 * (500 / 3) ** 2, math.pi / 3
    for radius_m in (105, 160):
        expected = wedge * (radius_m**2 - 100**2) / (hexagon_m2 - wedge * 100**2)
        assert (abs(offsets) < radius_m).mean() == pytest.approx(expected, abs=0.003)
    assert np.bincount(ues.cell).std() == pytest.approx(math.sqrt(2001), rel=0.3)
    assert ues.indoors.mean() == pytest.approx(0.7, abs=0.005)
    assert ues.efficient[ues.indoors].mean() == pytest.approx(0.3, abs=0.005)


@pytest.mark.parametrize("topology", ["macro", "heterogeneous"])
def test_a_wedge(topology):
    users, free = {"drop": "wedge", "wedge_deg": 40}, {"min_distance_m": 0}
    small = {"with_macro": False, "cells_per_cluster": 1, "cell_radius_m": 1000 / 3}
    layers = {"topology": topology, "small_cells": small, "bs": free, "small_bs": free}
    _, deployed, ues = dropped(1, 500, users=users, **layers)
    cells = deployed.cells.take(ues.cell)
    offsets = (places(ues) - places(cells)) / (cells.face_east + 1j * cells.face_north)
    assert stats.kstest(np.angle(offsets, deg=True), "uniform", (-20, 40)).pvalue > 0.01
    assert stats.kstest(abs(offsets) ** 2, "uniform", (0, (1000 / 3) ** 2)).pvalue > 0.01


def test_manhattan_has_its_outdoor_ues_in_the_streets():
    plan, _, ues = dropped(1, 100, topology="manhattan")
    assert len(plan.cells.number) == 72
    from_street_m = abs(np.array([ues.x_m, ues.y_m]) % 230 - 115).min(axis=0)
    assert ((from_street_m > 15) == ues.indoors).all()
    assert ues.indoors.mean() == pytest.approx(0.7, abs=0.02)


def test_an_indoor_drop_fills_each_floor():
    plan, _, ues = dropped(1, 500, topology="indoor", indoor={"floors": 3}, bs=OFFICE)
    assert sorted(set(plan.cells.x_m.round(6))) == [-50, -30, -10, 10, 30, 50]
    assert stats.kstest(ues.x_m, "uniform", (-60, 120)).pvalue > 0.01
    assert stats.kstest(ues.y_m, "uniform", (-25, 50)).pvalue > 0.01
    assert set(ues.floor_m) == {0, 3, 6}


@pytest.mark.parametrize(("shape", "share_pct"), [(-0.45, 50), (-0.3, 95)])
def test_the_variance_gamma_radius_holds_its_share(shape, share_pct):
    small = SmallCells(placement="variance_gamma", shape=shape, within_radius_pct=share_pct)
    offsets_m = cluster_offsets_m(small, 200_000, np.random.default_rng(0))
    assert 100 * (abs(offsets_m) < 50).mean() == pytest.approx(share_pct, abs=0.3)


def test_small_cells_by_both_methods():
    def small_cells(**small):
        plan = planned(topology="heterogeneous", small_cells=small)
        cells = deploy(plan, snapshot_keys(1, np.arange(400))).cells
        return cells.take(cells.tier == 1)

    uniform = small_cells(clusters_per_cell=2)
    assert set(np.bincount(uniform.snapshot)) == {57 * 2 * 4}
    clusters = places(uniform).reshape(-1, 4)
    # Two uniform points in a disc are 128 R / 45π apart on average.
    assert abs(clusters[:, 0] - clusters[:, 1]).mean() == pytest.approx(45.27, abs=0.4)
    counts = np.bincount(small_cells(placement="variance_gamma", clusters_per_cell=0.5).snapshot)
    assert counts.mean() == pytest.approx(57 * 0.5 * 4, rel=0.03)
    assert counts.var() == pytest.approx(57 * 0.5 * (4 + 4**2), rel=0.2)


def test_load():
    def active(**load):
        deployed = deploy(planned(load=load), snapshot_keys(1, np.arange(4000)))
        return deployed.is_active.reshape(-1, 57)

    share = active(pct=20)
    assert set(share.sum(axis=1)) == {11, 12}
    assert share.mean() == pytest.approx(0.2, abs=5e-4)
    assert share.mean(axis=0) == pytest.approx([0.2] * 57, abs=0.025)
    assert active(pct=20, draw="independent").sum(axis=1).var() == pytest.approx(9.12, rel=0.1)
    ranged = active(pct=20, up_to_pct=80).mean(axis=1)
    assert np.quantile(ranged, [0.1, 0.5, 0.9]) == pytest.approx([0.26, 0.5, 0.74], abs=0.02)
    assert active(pct=100).all()


def test_each_layer_follows_its_own_load():
    plan = planned(topology="heterogeneous", load={"pct": 20}, small_bs={"load_pct": 75})
    deployed = deploy(plan, snapshot_keys(1, np.arange(50)))
    active = deployed.is_active.reshape(50, -1)
    assert set(active[:, :57].sum(axis=1)) == {11, 12}
    assert set(active[:, 57:].sum(axis=1)) == {171}


def test_held_cells_are_active_while_the_others_follow_the_load():
    load = {"pct": 20, "hold_nearest": 1, "hold_stations": (5,)}
    settings = Study(load=load, bs={"on_pct": 50})
    # In the middle of station 1's cell, which faces west from the centre, and of station 0's.
    others_m = [-160, 80 + 140j]
    plan = make_plan(settings, no_rows(tables.SITES), no_rows(tables.PATH_LOSSES), None, others_m)
    shares = deploy(plan, snapshot_keys(1, np.arange(2000))).is_active.reshape(-1, 57).mean(axis=0)
    assert np.flatnonzero(shares == 1).tolist() == [0, 1, 5]
    assert shares[shares < 1].mean() == pytest.approx(0.1, abs=0.003)


HOT_SPOTS = {"placement": "hot_spots", "with_macro": False, "cell_radius_m": 70}


def hot_spots(snapshots, each, **small):
    layers = {"macro": {"site_distance_m": 600}, "small_bs": {"min_distance_m": 5}}
    small_cells = {**HOT_SPOTS, **small}
    return dropped(
        snapshots, each, topology="heterogeneous", small_cells=small_cells, users=OWN_CELL, **layers
    )


def test_wedges_overlap_as_their_points_say():
    random, cos, sin = np.random.default_rng(0), 0.5, ROOT_3 / 2
    rim = np.exp(1j * np.radians(np.linspace(-60, 60, 200)))
    outline = np.concatenate([rim, *(np.linspace(0, end, 100) for end in rim[[0, -1]])])
    found = []
    for x, y, turn in random.uniform([-2, -2, 0], [2, 2, 2 * math.pi], (1500, 3)):
        points = complex(x, y) + outline * cmath.exp(1j * turn)
        inside = (abs(points) <= 1) & (abs(np.angle(points, deg=True)) <= 60)
        other = x, y, math.cos(turn), math.sin(turn)
        found.append((overlap((0.0, 0.0, 1.0, 0.0), other, cos, sin), inside.any()))
    exact, sampled = np.transpose(found)
    assert not (sampled & ~exact).any()
    assert (exact & ~sampled).sum() <= 3 < 200 < exact.sum()  # corners that barely touch


def test_hot_spots_lie_about_their_cells_centres():
    plan, deployed, _ = hot_spots(40, 3)
    macro, cells = plan.cells, deployed.cells
    centres = places(macro) + 200 * (macro.face_east + 1j * macro.face_north)
    distances_m = abs(places(cells).reshape(40, 57, 3) - centres[:, None])
    reach_m = 600 * ROOT_3 / 6 - 70
    assert stats.kstest(distances_m[..., 0].ravel(), "uniform", (0, reach_m)).pvalue > 0.01
    assert distances_m[..., 2].mean() > distances_m[..., 0].mean() + 3  # the middle is taken
    assert not deployed.crowded.any()
    assert hot_spots(1, 3, cell_radius_m=180)[1].crowded.mean() == pytest.approx(2 / 3)
    clear = hot_spots(5, 3, site_clearance_m=180)[1].cells
    assert abs(places(clear)[:, None] - places(macro)).min() >= 180


@pytest.mark.parametrize(("too_near", "moved"), [("move", 0.0232), ("redraw", 0)])
def test_a_hot_spots_ues(too_near, moved):
    _, deployed, ues = hot_spots(1, 300, too_near=too_near)
    cells = deployed.cells.take(ues.cell)
    offsets = (places(ues) - places(cells)) / (cells.face_east + 1j * cells.face_north)
    assert abs(offsets).min() > 4.999
    assert (abs(offsets) < 5.000001).mean() == pytest.approx(moved, abs=0.002)
    assert (abs(offsets) > 70).mean() == pytest.approx(0.01, abs=0.002)
    assert (
        stats.kstest(np.angle(offsets, deg=True), stats.truncnorm(-2, 2, 0, 30).cdf).pvalue > 0.01
    )


def test_stations_by_latitude_and_longitude():
    """A degree of a great circle is 111,195 m; at 60° north, meridians converge by sin 60°."""
    rows = {"latitude_deg": [61, 60, 60], "longitude_deg": [179.5, 179.5, -179.5]}
    sites = pd.DataFrame({"station": [1, 2, 3], "bearing_deg": 0.0, "radius_m": 99.0, **rows})
    centre = {"latitude_deg": 60, "longitude_deg": 179.5}
    cells = planned(sites, topology="sites", centre=centre).cells
    assert places(cells) == pytest.approx([111_195j, 0, 55_595 + 420j], abs=1)
    bearings_deg = np.degrees(np.arctan2(cells.face_east, cells.face_north))
    assert bearings_deg == pytest.approx([0, 0, -0.866], abs=0.001)
    assert planned(sites, topology="sites").centre == pytest.approx((60.333, 179.833), abs=0.001)


def test_listed_small_cells_under_the_grid_or_among_listed_macros():
    rows = {"station": [4, 2], "x_m": [70.0, 0], "y_m": 0.0, "bearing_deg": 0.0, "radius_m": 50.0}
    small = {"small_cells": {"placement": "sites"}, "small_bs": {"height_m": 7}}
    cells = planned(pd.DataFrame(rows), topology="heterogeneous", **small).cells
    assert cells.number.tolist() == [2, 4, *range(5, 62)]
    assert cells.height_m.tolist() == [7] * 2 + [25] * 57
    assert len(set(cells.site)) == 2 + 19
    cells = planned(
        pd.DataFrame(rows).assign(tier=["small_bs", None]), topology="sites", **small
    ).cells
    assert (cells.tier.tolist(), cells.power_dbm.tolist()) == ([0, 1], [43.0618, 30])


def test_the_ues_of_a_cell_that_is_off_go_to_others():
    plan, deployed, ues = dropped(10, 3, bs={"on_pct": 40})
    assert deployed.is_on.mean() == pytest.approx(0.4, abs=0.06)
    assert deployed.is_on[attach_ues(plan, deployed, ues)[0]].all()
    assert not (deployed.is_active & ~deployed.is_on).any()


def test_attachment_and_the_served_link_see_the_same_shadowing():
    """With no margin, no station can reach a UE better than its own does."""
    omni = {"antenna": {"pattern": "omni"}, "mcl_db": 0}
    users = {"scheduled": 1, "handover_margin_db": 0}
    settings = {"bs": omni, "users": users, "propagation": {"drawn_per": "sector"}}
    plan = planned(**settings, load={"pct": 4})  # two or three stations
    links = serve(plan, np.arange(60))
    intra_mw = intra_interference_mw(plan, links, np.ones(len(links.server)), True)[0]
    rivals = np.bincount(links.ues.snapshot)[links.ues.snapshot] - 1
    assert (intra_mw <= rivals * 10 ** (-links.coupling_loss_db / 10)).all()
    assert (intra_mw > 0).sum() > 100


def test_the_sectors_of_a_site_share_their_shadowing_unless_told():
    def rival_over_own(drawn_per):
        sites = pd.DataFrame({"station": [1, 2], "x_m": 0.0, "y_m": 0.0, "bearing_deg": 0.0})
        plan = planned(
            sites.assign(radius_m=300.0),
            topology="sites",
            bs={"antenna": {"pattern": "omni"}, "mcl_db": 0},
            users={**OWN_CELL, "scheduled": 1},
            load={"pct": 100},
            propagation={"drawn_per": drawn_per},
        )
        links = serve(plan, np.arange(50))
        intra_mw = intra_interference_mw(plan, links, np.ones(100), True)[0]
        return 10 * np.log10(intra_mw) + links.coupling_loss_db

    assert rival_over_own("site") == pytest.approx(np.zeros(100), abs=1e-6)
    assert rival_over_own("sector").std() > 6


# A plain model of the network in free space, one path at a time, from the Recommendation's text.


def panel_angles(path, rise_m, face, tilt_deg):
    turned, tilt = path / face, math.radians(tilt_deg)
    x = turned.real * math.cos(tilt) - rise_m * math.sin(tilt)
    z = turned.real * math.sin(tilt) + rise_m * math.cos(tilt)
    return math.atan2(turned.imag, x), math.atan2(z, math.hypot(x, turned.imag))


def plain_gain_dbi(antenna, angles, aim):
    if antenna.pattern == "omni":
        return antenna.gain_dbi
    limit = math.radians(antenna.steer_h_deg)
    (phi, lift), scan = angles, min(max(aim[0], -limit), limit)
    u = math.cos(lift) * math.sin(phi) - math.cos(aim[1]) * math.sin(scan)
    v = math.sin(lift) - math.sin(aim[1])
    across = sum(cmath.exp(1j * math.pi * m * u) for m in range(antenna.columns))
    upward = sum(cmath.exp(1j * math.pi * n * v) for n in range(antenna.rows))
    off_db = min(12 * (math.degrees(phi) ** 2 + math.degrees(lift) ** 2) / 65**2, 30)
    factor = abs(across * upward) ** 2 / (antenna.columns * antenna.rows)
    return antenna.gain_dbi - off_db + 10 * math.log10(factor)


class Plain:
    def __init__(self, settings, deployed):
        self.settings, self.cells, self.entry = settings, deployed.cells, deployed.entry
        wrapped = settings.topology != "indoor" and settings.macro.wrap_around != "none"
        self.shifts = SHIFTS if wrapped else [0]

    def paths(self, j, ues, u):
        """(offset, rise) from each copy that counts."""
        cells, settings = self.cells, self.settings
        offset = complex(ues.x_m[u] - cells.x_m[j], ues.y_m[u] - cells.y_m[j])
        rise_m = ues.floor_m[u] + settings.ue.height_m - cells.floor_m[j] - cells.height_m[j]
        offsets = sorted((offset - shift for shift in self.shifts), key=abs)
        return [
            (each, rise_m)
            for each in offsets[: 1 if settings.macro.wrap_around == "nearest" else 7]
        ]

    def bs_angles(self, j, path):
        face = complex(self.cells.face_east[j], self.cells.face_north[j])
        return panel_angles(*path, face, self.settings.tiers[self.cells.tier[j]].antenna.tilt_deg)

    def loss_db(self, j, ues, u, path, ue_dbi, aim=None):
        bs, angles = self.settings.tiers[self.cells.tier[j]], self.bs_angles(j, path)
        loss_db = 20 * math.log10(
            4 * math.pi * math.hypot(abs(path[0]), path[1]) * 3.5e9 / 299792458
        )
        slanted = 10 ** (0.0212 * abs(math.degrees(math.atan2(path[1], abs(path[0])))))
        wall = ues.entry_slanted[u] * slanted + ues.entry_level[u]
        if self.cells.building[j] == ues.building[u] >= 0 and abs(path[0]) < 500:
            wall = 10 ** (1.8 * abs(ues.floor_m[u] - self.cells.floor_m[j]) / 3)
        elif self.cells.building[j] >= 0:
            wall *= self.entry[0][j] * slanted + self.entry[1][j]
        gains_dbi = plain_gain_dbi(bs.antenna, angles, aim or angles) + ue_dbi
        return max(loss_db + 10 * math.log10(wall) + 2 + 4 - gains_dbi, bs.mcl_db)


FREE = {"path_loss": "free_space", "antenna": {"steer_h_deg": 50}}
UE_ARRAY = {"antenna": {"pattern": "array", "gain_dbi": 3, "columns": 2, "rows": 3, "tilt_deg": -5}}
NETWORKS = {
    "least loss": {"bs": FREE, "ue": UE_ARRAY},
    "nearest": {"bs": FREE, "macro": {"wrap_around": "nearest"}},
    "heterogeneous": {
        "topology": "heterogeneous",
        "macro": {"wrap_around": "none"},
        "small_cells": {"cells_per_cluster": 1},
        "bs": FREE,
        "small_bs": {"path_loss": "free_space", "on_pct": 70, "antenna": {"rows": 2}},
    },
    "buildings, each layer with its K": {
        "topology": "heterogeneous",
        "small_cells": {"placement": "buildings", "buildings_per_cell": 0.3},
        "indoor": {"floors": 2, "columns": 2, "rows": 1, "outside_path_loss": "free_space"},
        "bs": FREE,
        "small_bs": {**OFFICE, "path_loss": "free_space", "scheduled": 2, "load_pct": 50},
    },
    "floors": {
        "topology": "indoor",
        "indoor": {"floors": 3},
        "bs": {**OFFICE, "path_loss": "free_space", "mcl_db": 60},
    },
}


@pytest.mark.parametrize("network", NETWORKS.values(), ids=NETWORKS)
def test_ues_attach_at_random_within_the_margin(network):
    plan, deployed, ues = dropped(2, 15, **network, users={"handover_margin_db": 7})
    plain, server = Plain(plan.settings, deployed), attach_ues(plan, deployed, ues)[0]
    ue_dbi = 3 + 10 * math.log10(6) if "ue" in network else -4
    took_best = expected = 0
    for u in np.linspace(0, len(server) - 1, 70).astype(int):
        on = np.flatnonzero(deployed.is_on & (deployed.cells.snapshot == ues.snapshot[u]))
        losses_db = {
            j: min(plain.loss_db(j, ues, u, path, ue_dbi) for path in plain.paths(j, ues, u))
            for j in on
        }
        near = [j for j in on if losses_db[j] <= min(losses_db.values()) + 7]
        assert server[u] in near
        took_best += server[u] == min(near, key=losses_db.get)
        expected += 1 / len(near)
    assert took_best == pytest.approx(expected, abs=10)
    assert expected < 50


@pytest.mark.parametrize("network", NETWORKS.values(), ids=NETWORKS)
def test_interference_within_the_network_is_the_sum_over_its_paths(network):
    plan = planned(**network, load={"pct": 20}, users={"drop_factor": 1})  # leaves gaps
    links, antenna = serve(plan, np.arange(2)), plan.settings.ue.antenna
    plain, ues, count = Plain(plan.settings, links.deployed), links.ues, len(links.server)
    assert count < 3 * links.deployed.is_active.sum()
    assert len(set(zip(links.server, links.sub_band, strict=True))) == count

    def ue_angles(u, path):
        face = complex(links.ue.panels.face_east[u], links.ue.panels.face_north[u]) or 1
        return panel_angles(-path[0], -path[1], face, antenna.tilt_deg)

    own = [
        min(plain.paths(j, ues, u), key=lambda path: plain.loss_db(j, ues, u, path, -99))
        for u, j in enumerate(links.server)
    ]

    def coupling_db(link, u, path):
        j, ue_dbi = (
            links.server[link],
            plain_gain_dbi(antenna, ue_angles(u, path), ue_angles(u, own[u])),
        )
        return plain.loss_db(j, ues, u, path, ue_dbi, plain.bs_angles(j, own[link]))

    assert links.coupling_loss_db == pytest.approx(
        [coupling_db(u, u, own[u]) for u in range(count)]
    )
    # From a link's station to a link's UE; a cell has 500 blocks at most, about the centre.
    scheduled = np.array(plan.settings.scheduled)[links.cells.tier]
    blocks = 500 // scheduled
    lowest = (links.sub_band - scheduled / 2) * blocks
    gains, shared = np.zeros((2, count, count))
    for link, u in np.ndindex(count, count):
        both = [link, u]
        shared[link, u] = max(min(lowest[both] + blocks[both]) - max(lowest[both]), 0)
        if shared[link, u] and ues.snapshot[link] == ues.snapshot[u] and link != u:
            paths = plain.paths(links.server[link], ues, u)
            gains[link, u] = 10 ** (-min(coupling_db(link, u, path) for path in paths) / 10)
    power_mw = 1e9 * np.arange(1.0, count + 1)
    each_mw, gains = power_mw / blocks, gains * shared
    for downlink, expected_mw in ((True, each_mw @ gains), (False, gains @ each_mw)):
        found_mw = intra_interference_mw(plan, links, power_mw, downlink)[0]
        assert found_mw == pytest.approx(expected_mw, rel=1e-6)


@pytest.mark.parametrize(
    "network", [{"bs": {"on_pct": 80}}, {"topology": "manhattan"}, NETWORKS["heterogeneous"]]
)
def test_the_ues_and_stations_that_are_skipped_could_not_have_mattered(network, monkeypatch):
    plan = planned(**network)
    quick = serve(plan, np.arange(3))
    monkeypatch.setattr(scheduling, "_FIRST", 100)  # all UEs attach at once
    monkeypatch.setattr(attachment, "_SLACK_DB", 1000)  # and every gain is worked out
    monkeypatch.setattr(attachment, "_PAIRS_AT_ONCE", 20_000)
    whole = serve(plan, np.arange(3))
    assert quick.ues.keys.tolist() == whole.ues.keys.tolist()
    assert quick.coupling_loss_db.tolist() == whole.coupling_loss_db.tolist()
