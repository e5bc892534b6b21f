"""Imports run downwards, and stages stay pure."""

import ast

import pytest

from specneed.pipeline.compose import package_folder

DECLARATIONS = {f"specneed.pipeline.{name}" for name in ("tables", "method", "settings", "errors")}
IMPURE = {"prefect", "dask", "distributed", "hydra", "omegaconf", "os", "io", "shutil"}


def imports(package):
    found = set()
    for path in package_folder(package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                found.add(node.module)
            elif isinstance(node, ast.Import):
                found.update(alias.name for alias in node.names)
    assert "numpy" in found
    return found


@pytest.mark.parametrize(
    ("package", "above"), [("pipeline", "stages"), ("pipeline", "flows"), ("stages", "flows")]
)
def test_no_import_goes_upwards(package, above):
    assert not [name for name in imports(package) if name.startswith(f"specneed.{above}")]


def test_stages_know_only_the_pipelines_declarations():
    found = imports("stages")
    assert {name for name in found if name.startswith("specneed.pipeline")} <= DECLARATIONS
    assert not {name.partition(".")[0] for name in found} & IMPURE
