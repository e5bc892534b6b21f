"""Refuses input for which a model is not defined."""

import math

import numpy as np
import numpy.typing as npt

from specneed.pipeline.schema.errors import InputError
from specneed.stages.common.rounding import Floats


def within(
    model: str,
    name: str,
    given: npt.ArrayLike | None,
    least: float = -math.inf,
    most: float = math.inf,
    *,
    open_ends: bool = False,
) -> Floats:
    """The values as an array, if all are finite and in the range."""
    if given is None:
        raise InputError(f"{model} needs {name}")
    try:
        values = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{model}: {name} must be a number or an array of numbers") from None
    inside = np.isfinite(values) & (values >= least) & (values <= most)
    if open_ends:
        inside &= (values != least) & (values != most)
    if not inside.all():
        words = ("above", "below") if open_ends else ("at least", "at most")
        ends = [f"{w} {e:g}" for w, e in zip(words, (least, most), strict=True) if math.isfinite(e)]
        stated = f"from {least:g} to {most:g}" if len(ends) == 2 and not open_ends else None
        stated = stated or " and ".join(ends) or "finite"
        raise InputError(f"{model}: {name} must be {stated}, and is {values[~inside].flat[0]:g}")
    return values


def one_of(model: str, name: str, given: object, valid: tuple[object, ...]) -> int:
    """The place of a choice among the valid ones."""
    if np.ndim(given) or given not in valid:  # type: ignore[arg-type]
        choices = ", ".join(map(str, valid))
        raise InputError(f"{model}: {name} must be one of {choices}, and is {given!r}")
    return valid.index(given)
