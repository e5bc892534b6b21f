import numpy as np
import pandas as pd
import pytest

from specneed.pipeline.schema.errors import CaseError
from specneed.pipeline.schema.tables import CASE, ROW
from specneed.stages.common.joins import Groups, find_narrowest, look_up
from specneed.stages.common.row_checks import unknown_labels


def test_a_missing_row_is_refused_for_its_own_case():
    frame = pd.DataFrame({CASE: [0, 1], "layer": "macro"})
    with pytest.raises(CaseError) as refused:
        look_up(frame, frame[:1], ["layer"], "cells")
    [(case, [problem])] = refused.value.problems.items()
    assert case == 1 and "no row for layer macro," in problem.cause


def test_groups_stay_apart_and_sorted_when_their_keys_outgrow_64_bits():
    rows = np.random.default_rng(0).integers(0, 2, (40, 6)) * (2**16 - 1)
    frame = pd.DataFrame(rows, columns=list("abcdef"))
    keys = Groups(frame, list(frame)).keys
    assert keys.to_numpy().tolist() == np.unique(rows, axis=0).tolist()


def test_the_narrowest_row_holds_and_a_later_key_beats_an_earlier():
    frame = pd.DataFrame({CASE: 0, "a": list("xxyy"), "b": list("pqpq")})
    table = pd.DataFrame({CASE: 0, "a": [None, "x", None], "b": ["p", None, None]})
    assert find_narrowest(frame, table, [], ["a", "b"]).tolist() == [0, 1, 0, 2]


def test_an_unknown_label_is_blamed_on_the_first_key_that_its_case_lacks():
    other = pd.DataFrame({CASE: [0, 0, 1], "ges": ["Oslo", "Rome", "Lima"], "beam": "north"})
    frame = pd.DataFrame({CASE: 0, ROW: [2, 3], "ges": ["Oslo", "Lima"], "beam": ["nort", "north"]})
    found = unknown_labels(frame, "records", other, "beams", ["ges", "beam"])
    assert [(each.row, each.column) for _, each in found] == [(2, "beam"), (3, "ges")]
