"""Names rows and cases by their labels."""

from collections.abc import Mapping
from typing import Any

# The labels of rows for which a study names no region, interval or year.
UNSTATED = {"region": "all", "interval": "all", "year": 0}


def place(row: Mapping[str, Any], *keys: str) -> str:
    """`region north, year 2030`, without labels that the study left unstated."""
    stated = (key for key in keys if key in row and (key, row[key]) not in UNSTATED.items())
    return ", ".join(f"{key} {row[key]}" for key in stated)
