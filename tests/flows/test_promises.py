"""What a release promises: its names stay, and its stored runs open."""

import inspect
import shutil
from pathlib import Path

import click
import pandas as pd
import pytest

import specneed.flows as flows
from specneed.flows import radio
from specneed.flows.api import Computing
from specneed.flows.cli import specneed
from specneed.flows.methods.m1768.simulated import METHOD as WITH_SIMULATION
from specneed.flows.methods.registry import METHODS, find_method
from specneed.flows.studies.opening import examples
from specneed.pipeline.files.parsing.recipes import RECIPE_KEYS, SUBKEYS
from specneed.pipeline.files.parsing.sources import ReadOptions
from specneed.pipeline.study.compose import package_folder

RELEASED = Path(__file__).parents[1] / "released"


def command_names(command, path):
    flags = [
        flag for each in command.params if isinstance(each, click.Option) for flag in each.opts
    ]
    yield path, flags
    for name, inner in getattr(command, "commands", {}).items():
        yield from command_names(inner, f"{path} {name}")


def setting_names(model, prefix=""):
    for name, field in model.model_fields.items():
        if hasattr(field.annotation, "model_fields"):
            yield from setting_names(field.annotation, f"{prefix}{name}.")
        else:
            yield prefix + name


def public_names():
    """(what, its parts)."""
    yield from command_names(specneed, "specneed")
    for prefix, module in (("python ", flows), ("python radio.", radio)):
        for name in module.__all__:
            member = getattr(module, name)
            is_function = inspect.isfunction(member)
            yield prefix + name, list(inspect.signature(member).parameters) if is_function else []
    yield "python Run", [name for name in vars(flows.Run) if not name.startswith("_")]
    yield "recipe", [*RECIPE_KEYS, *SUBKEYS]
    yield "python computing", list(Computing.__annotations__)
    yield "examples", list(examples())
    yield "read", list(ReadOptions.model_fields)
    for method in [*map(find_method, METHODS), WITH_SIMULATION]:
        options = sorted((package_folder("conf") / method.name).glob("*/*.yaml"))
        yield f"{method.name} groups", [f"{path.parent.name}={path.stem}" for path in options]
        yield f"{method.name} settings", list(setting_names(method.settings))
        yield f"{method.name} steps", [step.name for step in method.steps]
        for table in method.inputs:
            yield f"{method.name} input {table.name}", list(table.by_name)
        for step in method.steps:
            for table in (table for table in step.outputs if table.kept):
                yield f"{method.name} table {step.qualified(table.name)}", list(table.by_name)


def merged_names():
    names = {}
    for what, parts in public_names():
        names[what] = list(dict.fromkeys([*names.get(what, []), *parts]))
    return names


def released(pattern):
    return sorted(path.relative_to(RELEASED).as_posix() for path in RELEASED.glob(pattern))


@pytest.mark.parametrize("file", released("**/names.txt"))
def test_every_released_name_is_still_there(file):
    names = merged_names()
    for line in (RELEASED / file).read_text("utf-8").splitlines():
        what, _, parts = line.partition(":")
        assert set(parts.split()) <= set(names[what]), what


@pytest.mark.parametrize("stored", released("run-*"))
def test_a_released_run_opens_whole(stored, tmp_path, direct):
    run = flows.load(shutil.copytree(RELEASED / stored, tmp_path / stored))
    assert run.result.query("scope == 'total'")["spectrum_mhz"].tolist() == [420, 840]
    assert flows.verify(run, direct=True).result["confirmed"].all()
    assert flows.explain(run).result["value"].sum() == pytest.approx(420)
    assert "840" in flows.report(run).read_text("utf-8")
    flows.export(run, tmp_path / "run.xlsx")
    assert (tmp_path / "run.xlsx").exists()
    assert flows.diff(run, direct(run.folder)).result["change_mhz"].eq(0).all()


@pytest.mark.parametrize("stored", released("release-*/run-*"))
def test_a_released_run_of_each_kind_opens_whole(stored, tmp_path):
    folder = shutil.copytree(RELEASED / stored, tmp_path / "run")
    run = flows.load(folder)
    for table in (folder / "tables").glob("*.parquet"):
        assert run.table(table.stem).shape == pd.read_parquet(table).shape, table.stem
    assert flows.verify(run, direct=True).result["confirmed"].all()
    assert len(flows.explain(run).result)
    assert any(character.isdigit() for character in run.answer)


def test_the_released_country_workbook_gives_its_run_s_figures(direct):
    stored = flows.load(RELEASED / "release-2" / "run-country")
    again = direct(RELEASED / "release-2" / "country.xlsx")
    pd.testing.assert_frame_equal(again.result, stored.result, rtol=1e-9)


if __name__ == "__main__":  # prints names.txt, for a release that adds names
    for what, parts in merged_names().items():
        print(f"{what}:", *parts)
