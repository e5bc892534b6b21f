"""Quantiles against closed forms."""

import math
from statistics import NormalDist

import numpy as np
import pytest

from specneed.flows import InputError
from specneed.flows.analyses.distributions import parse_distribution

Z = NormalDist()


@pytest.mark.parametrize(
    ("text", "quantile"),
    [
        ("uniform(2,10)", lambda p: 2 + 8 * p),
        ("loguniform(0.1,1000)", lambda p: 10 ** (4 * p - 1)),
        (
            "triangular(1,2,5)",
            lambda p: 1 + math.sqrt(4 * p) if p < 0.25 else 5 - math.sqrt(12 - 12 * p),
        ),
        ("triangular(1,1,2)", lambda p: 2 - math.sqrt(1 - p)),
        ("normal(3,0.5)", NormalDist(3, 0.5).inv_cdf),
        (
            "normal(3,0.5,2.5,4)",
            lambda p: 3 + 0.5 * Z.inv_cdf(Z.cdf(-1) + p * (Z.cdf(2) - Z.cdf(-1))),
        ),
        ("lognormal(0.5,1.5)", lambda p: 0.5 * 1.5 ** Z.inv_cdf(p)),
        ("integers(-1,2)", lambda p: math.floor(4 * p) - 1),
        ("choice(7,8,9)", lambda p: 7 + math.floor(3 * p)),
    ],
)
def test_quantiles(text, quantile):
    chances = np.array([0.01, 0.2, 0.3, 0.55, 0.8, 0.99])
    assert parse_distribution("k", text, False)(chances) == pytest.approx(
        list(map(quantile, chances))
    )


@pytest.mark.parametrize(
    "text",
    [
        *("uniform(1,1)", "uniform(1)", "uniform(a,2)", "loguniform(0,1)", "triangular(1,3,2)"),
        *(
            "triangular(1,1,1)",
            "normal(1,0)",
            "normal(1,0,0,2)",
            "normal(1,1,2,0)",
            "lognormal(0,2)",
        ),
        *(
            "lognormal(1,1)",
            "integers(1.5,3)",
            "integers(2,2)",
            f"integers(0,{2**54})",
            f"integers({-(2**54)},0)",
            "choice(1,,2)",
            "uniform(1,inf)",
            "3",
        ),
    ],
)
def test_numbers_that_do_not_fit_the_form(text):
    with pytest.raises(InputError, match="write "):
        parse_distribution("k", text, False)
