import pytest
from hypothesis import given
from hypothesis import strategies as st

from specneed.stages.m2101.network import bands
from specneed.stages.m2101.schema.external_settings import Victim
from specneed.stages.m2101.schema.settings import Band, BaseStation

# 3450 to 3550 MHz, in four sub-bands of 25 MHz.
BAND = Band(guard_pct=0, resource_block_khz=1000)
BS = BaseStation(aclr_db=30, acs_db=40, spurious_dbm_per_mhz=-30)


def taken(frequency_mhz, bandwidth_mhz, band=BAND):
    victim = Victim(frequency_mhz=frequency_mhz, bandwidth_mhz=bandwidth_mhz, acs_db=20)
    beam, leaked, spurious_mw = bands.emission(band, 4, BS, victim)
    return [*beam, leaked, spurious_mw]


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


@given(st.integers(3200, 3800), st.integers(1, 300), st.integers(1, 300))
def test_two_victims_side_by_side_take_what_one_across_both_takes(edge_mhz, below_mhz, above_mhz):
    def shares(low_mhz, high_mhz):
        victim = Victim(frequency_mhz=(low_mhz + high_mhz) / 2, bandwidth_mhz=high_mhz - low_mhz)
        beam, leaked, spurious_mw = bands.emission(Band(), 3, BS, victim)
        return [*beam, leaked, spurious_mw]

    low_mhz, high_mhz = edge_mhz - below_mhz, edge_mhz + above_mhz
    pairs = zip(shares(low_mhz, edge_mhz), shares(edge_mhz, high_mhz), strict=True)
    assert list(map(sum, pairs)) == pytest.approx(shares(low_mhz, high_mhz))
