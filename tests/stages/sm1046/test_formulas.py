from specneed.stages.sm1046 import formulas


def test_utilisation_and_efficiency():
    assert formulas.utilisation_factor(5, 200, 0.5) == 500
    assert formulas.efficiency([1000, 0], [500, 0]).tolist() == [2, 0]


def test_classes_begin_at_their_boundaries_whatever_the_noise():
    relative = [0, 0.499, 0.5, 1.499, 1.4999999999999998, 1.5, 2.499, 2.5, 100]
    assert formulas.efficiency_class(relative).tolist() == [-1, -1, 0, 0, 1, 1, 1, 2, 2]
