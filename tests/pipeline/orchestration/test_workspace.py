"""A workspace may be a folder with the user's own things in it."""

import os

import pytest

from specneed.pipeline.cache.workspace import Workspace

OWN = [
    "cache/models/first/weights.bin",
    "cache/models/first/manifest.json",
    "cache/models/.unfinished-download/part",
    "cache/build-0123456789ab/objects/main.o",
    "runs/.unfinished-chapter/draft.txt",
    "runs/experiment/run.json",
    "running/server.lock",
    "running/1-marathon.lock",
    "prefect/prefect.db",
    "prefect/storage/result",
]


def test_only_what_is_ours_is_deleted(workspace, tiny, direct, cli):
    for name in OWN:
        (workspace / name).parent.mkdir(parents=True, exist_ok=True)
        (workspace / name).write_text('{"status": "mine"}', "utf-8")
        os.utime(workspace / name, (0, 0))
    renamed = direct(tiny).folder.rename(workspace / "runs/renamed")
    assert cli("runs", "remove", "experiment")[0] == 2
    assert cli("runs", "remove", workspace / "runs/experiment")[0] == 2
    assert cli("runs", "remove", renamed)[0] == 0
    assert cli("cache", "prune", "--max-size", "0")[0] == 0
    assert "Cache: 0 B" in cli("cache", "info")[1]
    left = (path for path in workspace.rglob("*") if path.is_file() and path.stat().st_size)
    assert {path.relative_to(workspace).as_posix() for path in left} == set(OWN)


@pytest.mark.parametrize(
    ("files", "ours"),
    [
        ("", True),
        ("prefect.db ready server.log start.lock work-pool", True),  # as version 0.1.0 left it
        ("work-pool serve.lock storage/key", True),  # the same, with the user's server
        ("prefect.db", False),
        ("prefect.db server.log", False),
        ("storage/key", False),
        ("flows.py", False),
    ],
)
def test_whose_a_folder_named_prefect_is(files, ours, tmp_path):
    for name in files.split():
        (tmp_path / "prefect" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "prefect" / name).touch()
    home = Workspace(tmp_path).prefect_home()
    assert home.name == ("prefect" if ours else "prefect-specneed")
    (home / "prefect.db").touch()
    assert Workspace(tmp_path).prefect == home
