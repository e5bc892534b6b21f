"""Distributions of uncertain inputs, written as `uniform(0.8,1.2)`."""

import math
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from specneed.pipeline.files.yaml_files import plain_value
from specneed.pipeline.schema.errors import InputError, suggest
from specneed.stages.common.rounding import Floats

Quantiles = Callable[[Floats], list[Any]]  # from probabilities in (0, 1)
FORMS = {
    "uniform": "uniform(LOW,HIGH)",
    "loguniform": "loguniform(LOW,HIGH), with LOW above 0",
    "triangular": "triangular(LOW,MODE,HIGH)",
    "normal": "normal(MEAN,SD) or normal(MEAN,SD,LOW,HIGH)",
    "lognormal": "lognormal(MEDIAN,FACTOR), where FACTOR, above 1, is one standard deviation",
    "integers": "integers(LOW,HIGH), both included",
    "choice": "choice(A,B,...)",
}
CALL = re.compile(r"\s*([a-z_]+)\((.*)\)\s*")


def _frozen(name: str, numbers: list[float]) -> Any:
    """SciPy's distribution, or None if the numbers do not fit the form."""
    from scipy import stats

    match name, numbers:
        case "uniform", [low, high] if low < high:
            return stats.uniform(low, high - low)
        case "loguniform", [low, high] if 0 < low < high:
            return stats.loguniform(low, high)
        case "triangular", [low, mode, high] if low <= mode <= high and low < high:
            return stats.triang((mode - low) / (high - low), low, high - low)
        case "normal", [mean, deviation] if deviation > 0:
            return stats.norm(mean, deviation)
        case "normal", [mean, deviation, low, high] if deviation > 0 and low < high:
            return stats.truncnorm(
                (low - mean) / deviation, (high - mean) / deviation, mean, deviation
            )
        case "lognormal", [median, factor] if median > 0 and factor > 1:
            return stats.lognorm(math.log(factor), scale=median)
        case "integers", [int(low), int(high)] if -(2**53) < low < high < 2**53:
            return stats.randint(low, high + 1)
    return None


def parse_distribution(key: str, text: object, whole: bool) -> Quantiles:
    """`whole` says that the key takes only whole numbers."""
    call = CALL.fullmatch(str(text))
    if not call or call[1] not in FORMS:
        remedy = suggest(call[1] if call else "", FORMS)
        raise InputError(f"{key}={text}: write a distribution such as uniform(0.8,1.2); {remedy}")
    name, values = call[1], [plain_value(part.strip()) for part in call[2].split(",")]
    if name == "choice" and None not in values:
        return lambda chances: [values[int(chance * len(values))] for chance in chances]
    numeric = all(type(value) in (int, float) and math.isfinite(value) for value in values)
    frozen = _frozen(name, values) if numeric else None
    if frozen is None:
        raise InputError(f"{key}={text}: write {FORMS[name]}")
    if whole and name != "integers":
        raise InputError(f"{key}={text}: this is a whole number; use integers(...) or choice(...)")
    kind = np.int64 if name == "integers" else np.float64
    return lambda chances: list(frozen.ppf(chances).astype(kind).tolist())
