"""A key names the code that really computed the result."""

import json
import shutil
import subprocess
import sys

import pytest
from support import append_to, replace_in, specneed

from specneed.flows import OperationError
from specneed.pipeline.cache import source_digest
from specneed.pipeline.study.compose import package_folder


@pytest.fixture
def code(tmp_path, monkeypatch):
    """A copy of the package, which new processes import."""
    folder = tmp_path / "code" / "specneed"
    for name in ("flows", "stages", "pipeline", "conf", "data"):
        shutil.copytree(package_folder(name), folder / name, ignore=shutil.ignore_patterns("*.nb?"))
    (folder / "__init__.py").touch()
    monkeypatch.setenv("PYTHONPATH", str(folder.parent))
    return folder


def python(script):
    return subprocess.run([sys.executable, "-c", script], capture_output=True, encoding="utf-8")


def test_a_changed_helper_function_recomputes_its_step(tiny, direct, code):
    direct(tiny)
    append_to(code / "stages" / "teletraffic" / "priority_queue.py", "\nUNUSED = 1\n")
    steps = json.loads(specneed("run", tiny, "--direct", "--json").stdout)["steps"]
    assert [step["name"] for step in steps if not step["cached"]] == ["size_capacity"]


@pytest.mark.parametrize("loaded", ["specneed.flows", "specneed.flows.methods.m1768.flow"])
def test_code_that_changes_under_a_live_process_stores_nothing(loaded, tiny, code, workspace):
    edited = code / "stages" / "teletraffic" / "priority_queue.py"
    done = python(
        f"import {loaded}, specneed.flows\n"
        f"open({str(edited)!r}, 'a').write('UNUSED = 1')\n"
        f"specneed.flows.run({str(tiny)!r}, direct=True)"
    )
    assert "priority_queue.py has changed since this process imported" in done.stderr
    assert not list(workspace.glob("cache/*size_capacity*/*"))


@pytest.mark.parametrize("library", ["scipy", "numba", "pandas", "pyarrow"])
def test_another_version_of_a_library_gives_another_key(library, monkeypatch):
    before = source_digest._with_imports.__wrapped__(("specneed.stages.common.joins",))[0]
    real = source_digest.installed_version
    monkeypatch.setattr(
        source_digest, "installed_version", lambda name: "99.0" if name == library else real(name)
    )
    assert source_digest._with_imports.__wrapped__(("specneed.stages.common.joins",))[0] != before


def test_a_library_that_was_upgraded_after_its_import_is_refused(tiny, direct, monkeypatch):
    monkeypatch.setattr("numpy.__version__", "1.0.0")
    with pytest.raises(OperationError, match="the library numpy has changed"):
        direct(tiny)


def test_numbas_cache_follows_the_options_and_the_imports(code):
    (code / "stages" / "factor.py").write_text("FACTOR = 2.0\n", "utf-8")
    (code / "stages" / "probe.py").write_text(
        "from specneed.stages.common.jit import compiled\n"
        "from specneed.stages.factor import FACTOR\n"
        "@compiled\n"
        "def divided(x):\n"
        "    return FACTOR / x\n",
        "utf-8",
    )
    script = (
        "import logging; logging.basicConfig(level='INFO')\n"
        "from specneed.stages.probe import divided; print(divided(1.0), divided(0.0))"
    )
    first, again = python(script), python(script)
    assert first.stdout == again.stdout == "2.0 inf\n"
    assert "Compiling" in first.stderr
    assert "Compiling" not in again.stderr
    replace_in(code / "stages" / "factor.py", "2.0", "30.0")
    assert python(script).stdout == "30.0 inf\n"
    replace_in(code / "stages" / "common" / "jit.py", '"numpy"', '"python"')
    assert "ZeroDivisionError" in python(script).stderr
