"""Imports run downwards, stages stay pure, and shared code knows no method."""

import ast
import graphlib
import re
from collections import defaultdict

import pytest

from specneed.flows.methods.registry import METHODS
from specneed.pipeline.study.compose import package_folder

# From the top. A layer may import those after it.
LAYERS = [
    "flows.cli",
    "flows",
    "flows.exchange",
    "flows.reporting",
    "flows.audit",
    "flows.analyses",
    "flows.studies",
    "flows.methods",
    "flows.presenting",
    "stages",
    "stages.radio",
    "stages.teletraffic",
    "stages.common",
    "pipeline",
    "pipeline.orchestration",
    "pipeline.runs",
    "pipeline.compute",
    "pipeline.inputs",
    "pipeline.study",
    "pipeline.files",
    "pipeline.cache",
    "pipeline.schema",
]
IMPURE = {"prefect", "dask", "distributed", "hydra", "omegaconf", "os", "io", "shutil"}
MOST_MODULES = 16
SOURCES = {
    ".".join([top, *path.relative_to(package_folder(top)).with_suffix("").parts]): path
    for top in ("flows", "stages", "pipeline")
    for path in package_folder(top).rglob("*.py")
}
TREES = {name: ast.parse(path.read_text("utf-8")) for name, path in SOURCES.items()}


def imports(module):
    """Late ones too. `from package import module` counts as the module."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                inner = f"{node.module}.{alias.name}"
                yield inner if inner.removeprefix("specneed.") in SOURCES else node.module


def folder_of(module):
    return module if f"{module}.__init__" in SOURCES else module.rpartition(".")[0]


def own_imports():
    for module in SOURCES:
        for name in imports(module):
            if re.match(r"specneed\.(flows|stages|pipeline)\b", name):
                yield module, name.removeprefix("specneed.")


def depth(module):
    within = [layer for layer in LAYERS if f"{module}.".startswith(f"{layer}.")]
    return LAYERS.index(max(within, key=len))


def test_no_import_goes_upwards():
    pairs = list(own_imports())
    assert len(pairs) > 500
    assert [(a, b) for a, b in pairs if depth(b) < depth(a)] == []


def test_no_two_folders_import_each_other():
    graph = defaultdict(set)
    for module, imported in own_imports():
        if folder_of(module) != folder_of(imported):
            graph[folder_of(module)].add(folder_of(imported))
    graphlib.TopologicalSorter(graph).prepare()  # raises CycleError, which names the folders


def test_stages_know_only_the_pipelines_declarations():
    found = {name for module in SOURCES if module.startswith("stages.") for name in imports(module)}
    of_pipeline = {name for name in found if name.startswith("specneed.pipeline")}
    of_pipeline.remove("specneed.pipeline.cache.source_digest")  # names Numba's cached code
    assert {name.split(".")[2] for name in of_pipeline} == {"schema"}
    assert not {name.partition(".")[0] for name in found} & IMPURE


def test_shared_code_names_no_method():
    shared = [name for name in SOURCES if not set(name.split(".")[1:3]) & {*METHODS, "registry"}]
    named = [
        (module, node.value)
        for module in shared
        for node in ast.walk(TREES[module])
        if isinstance(node, ast.Constant) and node.value in METHODS
    ]
    imported = [(a, b) for a, b in own_imports() if a in shared and set(b.split(".")) & {*METHODS}]
    assert named + imported == []


@pytest.mark.parametrize("folder", sorted(set(map(folder_of, SOURCES))))
def test_a_folder_is_small_and_says_what_it_is_for(folder):
    assert ast.get_docstring(TREES[f"{folder}.__init__"])
    assert sum(folder_of(name) == folder for name in SOURCES) - 1 <= MOST_MODULES
