"""KEY=VALUE arguments, in Hydra's grammar."""

import math
import re
from decimal import Decimal
from typing import Any, NamedTuple

from specneed.pipeline.files.yaml_files import refuse_interpolation, refuse_undecoded
from specneed.pipeline.schema.errors import InputError

MOST_SCENARIOS = 10_000
# The key is split off here, since Hydra allows no spaces, brackets or Cyrillic in one.
_EDIT = re.compile(r"((?:set|scale)\..*\.[A-Za-z_]\w*)=(.*)", re.DOTALL)
_FUNCTION = re.compile(r"\s*(range|choice|sort|shuffle|interval|glob|tag|int|float|str|bool)\(")


class Override(NamedTuple):
    key: str
    values: tuple[Any, ...]
    swept: bool = False


def too_many_scenarios(count: int) -> str:
    return f"{count:,} scenarios are beyond the limit of {MOST_SCENARIOS:,} in one sweep"


def _range(sweep: Any) -> tuple[float, ...]:
    """In decimal arithmetic: Hydra's own floats can reach the end, which a range leaves out."""
    bounds = (sweep.start, sweep.stop, sweep.step)
    if not all(map(math.isfinite, bounds)) or not sweep.step:
        raise ValueError("a range needs finite numbers, and a step other than 0")
    start, stop, step = (Decimal(str(number)) for number in bounds)
    count = math.ceil((stop - start) / step)
    if count > MOST_SCENARIOS:
        raise ValueError(too_many_scenarios(count))
    if count < 1:
        raise ValueError("the range is empty; it leaves out its end")
    kind = int if all(isinstance(number, int) for number in bounds) else float
    return tuple(kind(start + index * step) for index in range(count))


def _parse_values(text: str) -> tuple[tuple[Any, ...], bool]:
    from hydra.core.override_parser.overrides_parser import OverridesParser
    from hydra.errors import HydraException

    refuse_interpolation(text)
    if re.search(r"(sort|shuffle)\(", text) or text.count("(") + text.count("[") > 100:
        raise ValueError("write a value, a list such as 1,2,3 or range(START,STOP,STEP)")
    try:
        parsed = OverridesParser.create().parse_overrides([f"key={text}"])[0]
    except HydraException as error:
        if _FUNCTION.match(text) or text[:1] in "[{'\"":
            raise ValueError(f"not understood: {str(error).splitlines()[0]}") from None
        words = [word.strip() for word in text.split(",")]  # text that Hydra wants in quotes
        return tuple(words), len(words) > 1
    if parsed.is_range_sweep():
        return _range(parsed.value()), True
    if parsed.is_choice_sweep() and parsed.value_type and "GLOB" not in parsed.value_type.name:
        return tuple(parsed.sweep_iterator(transformer=_unquoted)), True
    if parsed.is_sweep_override():
        raise ValueError("sweep with a list such as 1,2,3 or with range(START,STOP,STEP)")
    return (parsed.value(),), False


def _unquoted(value: Any) -> Any:
    if isinstance(value, list):
        return [_unquoted(item) for item in value]
    if isinstance(value, dict):
        return {key: _unquoted(item) for key, item in value.items()}
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)  # as in a study file; JSON has no such number
    return getattr(value, "text", value)


def split_override(argument: str) -> tuple[str, str]:
    """The key, and the text of its values."""
    edit = _EDIT.fullmatch(argument)
    key, text = edit.groups() if edit else argument.partition("=")[::2]
    return key.strip(), text


def parse_override(argument: str) -> Override:
    key, text = split_override(argument)
    try:
        if "=" not in argument or not key:
            raise ValueError("write an override as KEY=VALUE")
        if key[0] in "+~":
            raise ValueError(f"write it without {key[0]}")
        refuse_undecoded(argument)
        values, swept = _parse_values(text)
        if len({repr(value) for value in values}) < len(values):
            raise ValueError("a value is listed twice")
    except ValueError as error:
        raise InputError(f"{argument}: {error}") from None
    return Override(key, values, swept)
