"""What the analyses' tables and sentences hold beside their figures."""

from dataclasses import make_dataclass
from types import SimpleNamespace

import pandas as pd

from specneed.flows import sensitivity
from specneed.flows.analyses.figures import Figure, Question
from specneed.flows.analyses.uncertainty import _result, _samples, _sobol
from specneed.pipeline.schema.tables import Column, label

QUESTION = SimpleNamespace(
    keys=[label("beam", "")], column=lambda name, *_: Column(name), headline=SimpleNamespace(sign=1)
)
LIMITED, FREE = Figure(5, 5, 5, 9, True, -4, None), Figure(5, 5, 5, None, None, 0, None)


def empty_columns(table, frame):
    names = [name for name in frame if frame[name].isna().any()]
    assert all(table.by_name[name].nullable for name in names)
    return names


def test_samples_count_from_1():
    _, frame = _samples(QUESTION, [{"seed": 7}, {"seed": 8}], [("a",)], [[FREE], [FREE]])
    assert frame["sample"].tolist() == [1, 2]


def test_a_figure_without_a_limit_has_no_share_that_fits():
    found = _result(QUESTION, {("a",): LIMITED, ("b",): FREE}, [[LIMITED, FREE]] * 2)
    assert empty_columns(*found) == ["sufficient_pct"]


def test_a_constant_result_has_no_sobol_indices():
    values = pd.DataFrame([5.0] * 12).to_numpy()
    assert "first_order" in empty_columns(*_sobol(QUESTION, ["seed"], [("a",)], values, 0))


def test_a_label_that_is_asked_for_is_no_longer_left_out():
    headline = make_dataclass("Headline", ["table", "where", "without"])
    question = SimpleNamespace(headline=headline("t", {}, {"scope": "total", "beam": "all"}))
    Question.narrow(question, {"scope": "total"})
    assert question.headline == headline("t", {"scope": "total"}, {"beam": "all"})


def test_a_figure_that_is_not_rounded_is_not_given_twice():
    run = sensitivity("sm1046", vary="scale.systems.area_km2", direct=True)
    assert not any("Without rounding" in each for each in run.findings)
