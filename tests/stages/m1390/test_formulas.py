import numpy as np
import pytest

from specneed.stages.m1390.estimate_traffic import cell_area_km2
from specneed.stages.m1390.settings import Operators
from specneed.stages.m1390.sum_spectrum import adjustment
from specneed.stages.m1390.tables import CELL_SHAPES


def test_cell_areas():
    shapes = np.arange(len(CELL_SHAPES))
    # The hexagon is six equilateral triangles with sides of 2 km, each of √3 km².
    expected = [12.566371, 6 * 1.7320508, 2 * 1.7320508, 1.7320508]
    assert cell_area_km2(shapes, np.full(4, 2000.0)) == pytest.approx(expected)


@pytest.mark.parametrize(("operators", "beta"), [(1, 1), (2, 1.0196), (3, 1.0381)])
def test_beta_for_the_speech_of_minsk(operators, beta):
    found = adjustment(np.array([962.431, 0]), Operators(operators=operators))
    assert found == pytest.approx([beta, 1], abs=5e-5)
