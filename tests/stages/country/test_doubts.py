import numpy as np
import pandas as pd

from specneed.pipeline.schema.tables import CASE
from specneed.stages.country.check_study import _jumps
from specneed.stages.country.load_sites import _hopeless


def test_a_jump_of_traffic_is_compounded_over_its_years():
    traffic = pd.DataFrame({CASE: 0, "year": [2018, 2020, 2024], "eb_per_year": [1, 16, 256]})
    [(_, _, text)] = _jumps(traffic)
    assert "by +300 % a year up to 2020" in text


def test_each_operator_is_hopeless_in_its_own_years():
    rows = {"operator": list("AAB"), "year": [2024, 2025, 2030], "extra_sites": np.nan}
    first, second = (text for *_, text in _hopeless(pd.DataFrame({CASE: 0, **rows}), 50))
    assert "A in 2024 to 2025:" in first and "B in 2030:" in second
