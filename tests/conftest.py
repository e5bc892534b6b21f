import shutil

import pytest
from hypothesis import settings
from support import REFERENCE

from specneed.flows import run

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def workspace(tmp_path, monkeypatch):
    """Each test has its own workspace, and no server but those that it starts."""
    folder = tmp_path / "workspace"
    monkeypatch.setenv("SPECNEED_WORKSPACE", str(folder))
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    monkeypatch.setenv("SPECNEED_KEEP_SERVER", "0")
    monkeypatch.delenv("COLUMNS", raising=False)
    return folder


@pytest.fixture
def direct():
    return lambda study, *overrides, **options: run(study, *overrides, direct=True, **options)


@pytest.fixture
def tiny(tmp_path):
    """A copy of the smallest M.1768 study, to edit."""
    ignore = shutil.ignore_patterns("expected")
    return shutil.copytree(REFERENCE / "m1768-tiny", tmp_path / "tiny", ignore=ignore)


@pytest.fixture
def cli(capsys):
    """Runs a command in this process; gives (exit status, standard output, standard error)."""
    from specneed.flows.cli import invoke

    def call(*arguments):
        capsys.readouterr()
        status = invoke(list(map(str, arguments)))
        return status, *capsys.readouterr()

    return call
