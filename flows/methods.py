"""Finds a method, and a study, by the name that the user gave."""

import importlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from specneed.pipeline.compose import package_folder
from specneed.pipeline.errors import InputError, suggest
from specneed.pipeline.method import Method
from specneed.pipeline.reading.raw import is_workbook
from specneed.pipeline.run_inputs import STUDY_FILE
from specneed.pipeline.study import Study, StudyFile, compose_study
from specneed.pipeline.workspace import PathLike
from specneed.pipeline.yaml_files import plain_data, read_yaml

METHODS = ("m1768", "m1390", "sm1046", "m1391", "m2091", "m2101")
STUDY_WORKBOOK = "study.xlsx"
StudyLike = PathLike | Mapping[str, Any]


def find_method(name: str) -> Method:
    if name not in METHODS:
        what = f"unknown method {name!r}" if name else "the key `method` is missing"
        raise InputError(f"{what}; {suggest(name, METHODS)}")
    method: Method = importlib.import_module(f"specneed.flows.{name}").METHOD
    return method


def examples() -> dict[str, Path]:
    """The shipped studies' folders."""
    found = sorted((package_folder("data") / "examples").glob(f"*/{STUDY_FILE}"))
    return {path.parent.name: path.parent for path in found}


def open_study(study: StudyLike) -> StudyFile:
    """A file, a folder, an example's name or a mapping. The user's own file beats an example."""
    if isinstance(study, Mapping):
        try:
            return StudyFile(plain_data(study), "the study", Path.cwd())
        except ValueError as error:
            raise InputError(f"the study: {error}") from None
    given = Path(study)
    path = given / STUDY_FILE if given.is_dir() else given
    if given.is_dir() and (given / STUDY_WORKBOOK).is_file():
        if path.is_file():
            raise InputError(f"{given} holds both {STUDY_FILE} and {STUDY_WORKBOOK}; name one")
        path = given / STUDY_WORKBOOK
    name = str(path)
    if not path.is_file():
        if str(study) not in examples():
            remedy = f"name a study file, its folder, or an example: {', '.join(examples())}"
            raise InputError(f"there is no study at {path}; {remedy}")
        path, name = examples()[str(study)] / STUDY_FILE, f"example {study}"
    if is_workbook(path):
        from specneed.pipeline.workbooks.studies import read_workbook_study

        return read_workbook_study(path, name, find_method)
    warnings: list[str] = []
    content = read_yaml(path, name, warnings)
    return StudyFile(content, name, path.resolve().parent, tuple(warnings))


def load_study(
    study: StudyLike, overrides: Sequence[str], frames: Mapping[str, Any] | None = None
) -> Study:
    return compose_study(open_study(study), overrides, find_method, frames)
