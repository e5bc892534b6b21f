import numpy as np

from specneed.stages.common.rounding import ceiling, without_residue


def test_noise_is_not_rounded_up():
    assert ceiling([(0.1 + 0.2) * 10, 3.000001, 2.5, 0]).tolist() == [3, 4, 3, 0]


def test_a_residue_is_no_share():
    assert without_residue(np.array([1 - 0.7 - 0.3, 1e-6, 1])).tolist() == [0, 1e-6, 1]
