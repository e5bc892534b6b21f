"""Finds the study that the user named, checks it and runs it. A run begins here."""

from collections.abc import Mapping
from typing import Any

from specneed.pipeline.cache.workspace import PathLike

StudyLike = PathLike | Mapping[str, Any]
