"""What a run's record must hold. It may come from a stranger, or have been edited by hand."""

from collections.abc import Mapping
from typing import Any

# A list stands for a list of its one item. In a dict, `*` is any key, and one with `?` is optional.
_ENTRY = {
    "path": str,
    "rows": int,
    "description": str,
    "units": {"*": str},
    "keys": [str],
    "files": {"*": str},
}
_INPUT = {
    **_ENTRY,
    "table": str,
    "read": {"*": str},
    "default": bool,
    "source": str,
    "originals": [{"name": str, "sheet": str, "copy?": str, "sha256?": str}],
}
_EVERY_RUN = {
    **dict.fromkeys(("id", "kind", "method", "created", "study", "title?"), str),
    "tables": {"*": {**_ENTRY, "step?": str}, "result": _ENTRY},
    "inputs": {"*": _INPUT},
    "steps": [{"name": str, "cached": bool, "code": str}],
    "warnings": [str],
    "findings?": [str],
    "versions": {"*": str},
}
_COMPUTED_RUN = {
    "overrides": [str],
    "is_sweep": bool,
    "study_sha256": str,
    "corrections?": [str],
    "headline": {"value": str, "unrounded": str, "across": str, "where": {"*": str}},
    "scenarios": [
        {"name": str, "swept": dict, "groups": dict, "failure": str | None, "refined?": dict}
    ],
}


def _require(value: Any, shape: Any, path: str) -> None:
    fits = bool(isinstance(value, type(shape) if isinstance(shape, list | dict) else shape))
    if not fits:
        raise ValueError(f"{path} is missing or of the wrong type")
    if isinstance(shape, list):
        for item in value:
            _require(item, shape[0], path)
    elif isinstance(shape, dict):
        for key, inner in shape.items():
            name = key.removesuffix("?")
            for each in value if key == "*" else [name] * (name == key or name in value):
                _require(value.get(each, ...), inner, f"{path}.{each}".lstrip("."))


def check_record(record: Mapping[str, Any], computed: bool) -> None:
    """Raises ValueError. A run is `computed` if it has a study of its own."""
    _require(record, _EVERY_RUN, "")
    if not all(each["files"] for each in (*record["tables"].values(), *record["inputs"].values())):
        raise ValueError("a table has no files")
    if not computed:
        return
    _require(record, _COMPUTED_RUN, "")
    if all(each["failure"] for each in record["scenarios"]):
        raise ValueError("no scenario has a result")
    if record["kind"] != "run":
        _require(record, {"request": dict}, "")
    elif record["headline"]["value"] not in record["tables"]["result"]["units"]:
        raise ValueError("the headline is no column of the result")
