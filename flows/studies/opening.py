"""Finds a study by the name that the user gave."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from specneed.flows.methods.registry import find_method
from specneed.flows.studies import StudyLike
from specneed.pipeline.files.raw import is_workbook
from specneed.pipeline.files.yaml_files import plain_data, read_yaml
from specneed.pipeline.runs.inputs import STUDY_FILE
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.study.compose import package_folder
from specneed.pipeline.study.scenarios import Study, StudyFile, compose_study

STUDY_WORKBOOK = "study.xlsx"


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
        from specneed.pipeline.study.workbook import read_workbook_study

        return read_workbook_study(path, name, find_method)
    warnings: list[str] = []
    content = read_yaml(path, name, warnings)
    return StudyFile(content, name, path.resolve().parent, tuple(warnings))


def load_study(
    study: StudyLike | StudyFile, overrides: Sequence[str], frames: Mapping[str, Any] | None = None
) -> Study:
    file = study if isinstance(study, StudyFile) else open_study(study)
    return compose_study(file, overrides, find_method, frames)
