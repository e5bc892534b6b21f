import numpy as np
import pytest
from scipy import stats

from specneed.stages.radio import earth
from specneed.stages.radio.orbits import CircularOrbit


@pytest.mark.parametrize(
    ("height_m", "inclination_deg", "latitude_deg", "least_deg"),
    [(8e5, 98, 52, 0), (8e6, 30, -35, 15), (5e5, 53, 10, -90)],
)
def test_an_orbit_is_seen_as_when_it_is_flown(height_m, inclination_deg, latitude_deg, least_deg):
    """A satellite is stepped along its orbit for years, over a turning Earth."""
    seconds, tilt = np.arange(400_000) * 317.0, np.radians(inclination_deg)
    radius_m, lat = 6371e3 + height_m, np.radians(latitude_deg)
    phase, turn = seconds * np.sqrt(3.986e14 / radius_m**3), seconds * 7.292115e-5
    level = (np.cos(phase) + 1j * np.sin(phase) * np.cos(tilt)) * np.exp(-1j * turn)
    polar = np.sin(phase) * np.sin(tilt)
    north, up = (
        polar * np.cos(lat) - level.real * np.sin(lat),
        polar * np.sin(lat) + level.real * np.cos(lat),
    )
    seen = (
        np.degrees(np.arctan2(up * radius_m - 6371e3, np.hypot(level.imag, north) * radius_m))
        >= least_deg
    )

    orbit = CircularOrbit(height_m, inclination_deg, latitude_deg, least_deg)
    assert orbit.share_in_view == pytest.approx(seen.mean(), rel=0.02)
    drawn = orbit.zenith(*np.random.default_rng(1).random((2, 20_000)))
    assert earth.dot(drawn, drawn) == pytest.approx(1)
    for ours, flown in zip(drawn, (level.imag, north, up), strict=True):
        assert stats.ks_2samp(ours, flown[seen], method="asymp").statistic < 0.02
