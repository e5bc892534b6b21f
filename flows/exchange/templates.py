"""`specneed init`: an editable copy of an example, with the default tables written out."""

import shutil
from pathlib import Path

from specneed.flows.methods.registry import METHODS, find_method
from specneed.flows.studies.opening import STUDY_WORKBOOK, examples, load_study
from specneed.pipeline.files.yaml_files import write_yaml
from specneed.pipeline.runs.inputs import STUDY_FILE
from specneed.pipeline.schema.errors import InputError, suggest
from specneed.pipeline.study.scenarios import Study


def example_study(name: str, folder: Path) -> Study:
    """The example to copy, once it is sure that nothing in `folder` will be overwritten."""
    if name in METHODS and name not in examples():
        name = find_method(name).example
    if name not in examples():
        raise InputError(f"unknown method or example {name!r}; {suggest(name, examples())}")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(f"{folder} is not an empty folder; name a new one, so nothing is lost")
    return load_study(examples()[name], [])


def example_as_workbook(name: str, folder: Path) -> Path:
    from specneed.flows.exchange.template_workbook import write_study_workbook

    write_study_workbook(example_study(name, folder), folder / STUDY_WORKBOOK)
    return folder / STUDY_WORKBOOK


def copy_example(name: str, folder: Path) -> Path:
    study = example_study(name, folder)
    shutil.copytree(study.file.folder, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
    folder.chmod(folder.stat().st_mode | 0o700)  # an installed package may be read-only
    scenario = study.scenarios[0]
    defaults = {
        table: path
        for table, given in scenario.inputs.items()
        if given.is_default
        and (path := given.sources[0].path)
        and all(other.inputs.get(table) == given for other in study.scenarios)
    }
    if defaults:
        for table, path in defaults.items():
            shutil.copyfile(path, folder / f"{table}{path.suffix}")
        content = dict(study.file.content)
        files = {table: f"{table}{path.suffix}" for table, path in defaults.items()}
        sources = {table: scenario.sources[table] for table in files if table in scenario.sources}
        content["inputs"] = {**content.get("inputs", {}), **files}
        content["sources"] = {**content.get("sources", {}), **sources}
        write_yaml(folder / STUDY_FILE, content)
    return folder / STUDY_FILE
