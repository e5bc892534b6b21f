import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from specneed.stages.m2101.equipment import masks
from specneed.stages.m2101.network import bands
from specneed.stages.m2101.schema.settings import Band, BaseStation

# 3450 to 3550 MHz, in four sub-bands of 25 MHz.
BAND = Band(guard_pct=0, resource_block_khz=1000)
BS = BaseStation(aclr_db=30, acs_db=40, spurious_dbm_per_mhz=-30, spurious_fixed=True)


def taken(frequency_mhz, bandwidth_mhz, band=BAND):
    """The share of each sub-band, the leaked share of a link, and a station's spurious mW."""
    receiver = bands.Span(frequency_mhz, bandwidth_mhz)
    beam = bands.wanted_shares(
        bands.sub_bands(band, 4), receiver, 20, bands.occupied(band, 4), receiver
    )
    one, two = bands.leaked_mw(band, 4, BS, receiver, np.array([1000.0, 2000.0]), 1.0)
    return [*beam, (two - one) / 1000, 2 * one - two]


def test_resource_blocks():
    assert bands.blocks_per_ue(Band(), 3) == 166
    assert bands.blocks_per_ue(Band(bandwidth_mhz=1.8, guard_pct=70), 1) == 3  # 3.0000000000000004
    assert bands.blocks_per_ue(Band(bandwidth_mhz=1.8, guard_pct=90), 1) == 1  # 0.9999999999999997
    assert [part.centre_mhz for part in bands.sub_bands(BAND, 2)] == [3475, 3525]


@pytest.mark.parametrize(
    ("victim", "expected"),
    [
        ((3500, 100), [1, 1, 1, 1, 0, 0]),
        ((3600, 100), [0.01, 0.01, 0.01, 0.01, 1e-3, 0]),
        ((3400, 10), [0.01, 0.01, 0.01, 0.01, 1e-4, 0]),
        ((3460, 5), [0.208, 0.01, 0.01, 0.01, 0, 0]),
        # 3540 to 3580: 10 of the top 25 MHz, and 30 of the adjacent 100 MHz.
        ((3560, 40), [0.01, 0.01, 0.01, 0.406, 3e-4, 0]),
        ((3660, 40), [0.01, 0.01, 0.01, 0.01, 1e-4, 0.03]),
        ((3500, 400), [1, 1, 1, 1, 2e-3, 0.1]),
    ],
)
def test_a_victim_takes_its_slice_of_each_domain(victim, expected):
    assert taken(*victim) == pytest.approx(expected)


def test_the_spurious_domain_can_start_sooner():
    band = BAND.model_copy(update={"out_of_band_mhz": 40})
    assert taken(3600, 100, band)[4:] == pytest.approx([4e-4, 0.06])


def test_imt_takes_its_slice_of_an_interferer():
    # 100 mW over 3545 to 3565 MHz leaks from 3525 MHz; below that it is spurious.
    source = bands.Source(bands.Span(3555, 20), 20, 20, -40, None)
    expected_mw = [25e-4, 25e-4, 25e-4, 25 + 1]
    assert bands.in_channel_mw(BAND, 4, source) == pytest.approx(expected_mw)
    assert bands.blocking_mw(BAND, 4, source, BS) == pytest.approx(75 * 1e-4 / 4)


def taken_by(receiver):
    band, own = Band(highest_mhz=3620), BaseStation(mask="macro_7ghz_b")
    mask = {side: masks.pieces_of(own, band, None, 40, side) for side in (-1, 1)}
    blocks = bands.occupied(band, 3)
    beam = bands.wanted_shares(bands.sub_bands(band, 3), receiver, None, blocks, receiver)
    leaked_mw = bands.leaked_mw(band, 3, BS, receiver, np.array([1e4]), 1.0)
    return [*beam, *leaked_mw, *bands.masked_mw(band, 3, receiver, mask)]


@given(st.integers(3200, 3800), st.integers(1, 300), st.integers(1, 300))
def test_two_victims_side_by_side_take_what_one_across_both_takes(edge_mhz, below_mhz, above_mhz):
    def shares(low_mhz, high_mhz):
        return taken_by(bands.Span((low_mhz + high_mhz) / 2, high_mhz - low_mhz))

    low_mhz, high_mhz = edge_mhz - below_mhz, edge_mhz + above_mhz
    pairs = zip(shares(low_mhz, edge_mhz), shares(edge_mhz, high_mhz), strict=True)
    assert list(map(sum, pairs)) == pytest.approx(shares(low_mhz, high_mhz))


@given(
    st.integers(-40, 50), st.integers(0, 80), st.none() | st.integers(-60, 0), st.integers(1, 150)
)
def test_unwanted_emission_never_rises_with_the_offset(power_dbm, aclr_db, spurious, width_mhz):
    sender, power_mw = (
        BaseStation(aclr_db=aclr_db, spurious_dbm_per_mhz=spurious),
        np.array([10 ** (power_dbm / 10)]),
    )
    receivers = [bands.Span(3550 + width_mhz / 2 + gap, width_mhz) for gap in range(0, 200, 10)]
    source = bands.Source(bands.Span(3500, 100), power_dbm, aclr_db, spurious or -30, None)
    channels = [Band(frequency_mhz=each.centre_mhz, bandwidth_mhz=width_mhz) for each in receivers]
    for levels_mw in (
        [bands.leaked_mw(Band(), 3, sender, each, power_mw, 1.0)[0] for each in receivers],
        [bands.in_channel_mw(each, 1, source)[0] for each in channels],
    ):
        assert (np.diff(levels_mw) <= 1e-9 * levels_mw[0]).all()


def masked_dbm(start_mhz, end_mhz, band, power_dbm=0, own=None, side=1, **sender):
    pieces = masks.pieces_of(BaseStation(ohmic_loss_db=0, **sender), band, own, power_dbm, side)
    return 10 * math.log10(sum(piece.power_mw(start_mhz, end_mhz) for piece in pieces))


@pytest.mark.parametrize(
    ("mask", "width_mhz", "power_dbm", "spurious", "offsets_mhz", "expected_dbm"),
    # Integrals made separately. SHARC gives the last three but NR's, and the first two + 0.05 dB.
    [
        ("wide_area_a", 20, 0, None, (0, 20), 8.72),
        ("wide_area_a", 20, 0, None, (2, 8), 5.06),
        ("macro_7ghz_a", 100, 0, None, (0, 100), 27.42),
        ("macro_7ghz_b", 100, 0, None, (30, 130), 15.06),
        ("lte_ue", 20, 0, None, (0, 40), 1.61),
        ("nr_ue", 100, 0, None, (0, 120), 7.26),
        ("imt2020_outdoor", 200, 28, -13, (0, 200), 9.21),
        ("imt2020_outdoor", 200, 37, -30, (300, 500), 7.09),
    ],
)
def test_shipped_masks(mask, width_mhz, power_dbm, spurious, offsets_mhz, expected_dbm):
    band = Band(frequency_mhz=26_000, bandwidth_mhz=width_mhz)
    found_dbm = masked_dbm(*offsets_mhz, band, power_dbm, mask=mask, spurious_dbm_per_mhz=spurious)
    assert found_dbm == pytest.approx(expected_dbm, abs=0.005)


def test_a_stations_mask_ends_beyond_the_operating_band():
    band = Band(frequency_mhz=7500, lowest_mhz=7125, highest_mhz=7570)  # 20 MHz above the channel
    for side, expected_mw in ((1, 20 * 10**-0.4 + 80 * 10**-1.3), (-1, 100 * 10**-0.4)):
        found_dbm = masked_dbm(100, 200, band, side=side, mask="macro_7ghz_a")
        assert found_dbm == pytest.approx(10 * math.log10(expected_mw))
    # Cut short on its shelf, 10 MHz beyond a narrow band.
    band = Band(frequency_mhz=7500, lowest_mhz=7450, highest_mhz=7570)
    assert masked_dbm(25, 35, band, mask="micro_7ghz_b") == pytest.approx(
        10 * math.log10(5 * 10**-0.4 + 0.005)
    )


def test_the_users_mask_may_rise_and_ends_at_the_spurious_level():
    rows = [("own", 10, 20, -20, None), ("own", 0, 10, -30, -40), ("other", 0, 50, 0, None)]
    own = pd.DataFrame(
        rows, columns=["mask", "from_mhz", "to_mhz", "level_dbm_per_mhz", "end_dbm_per_mhz"]
    )
    expected_mw = 10 * 0.0009 / 2.30259 + 10 * 0.01 + 80 * 0.001
    assert masked_dbm(0, 100, Band(), own=own, mask="own") == pytest.approx(
        10 * math.log10(expected_mw)
    )
