"""Small studies written as CSV text, and the plain formulas that tests compare with."""

from textwrap import dedent

import pytest
import yaml

from specneed.flows import InputError, run


def write_study(folder, method, tables, **settings):
    """`tables` maps names to CSV text or to frames."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        text = dedent(rows).lstrip() if isinstance(rows, str) else rows.to_csv(index=False)
        (folder / f"{name}.csv").write_bytes(text.encode())
    study = {"method": method, **settings, "inputs": {name: f"{name}.csv" for name in tables}}
    (folder / "study.yaml").write_text(yaml.safe_dump(study), encoding="utf-8")
    return folder


def compute(study, folder, *overrides):
    return run(study, *overrides, direct=True, workspace=folder / "workspace")


def refusal(study, folder, *overrides):
    with pytest.raises(InputError) as caught:
        compute(study, folder, *overrides)
    return str(caught.value)


def column(frame, keys, value):
    return frame.set_index(keys)[value].to_dict()


def erlang_channels(load, target):
    """The textbook recursion."""
    lost, channels = 1.0, 0
    while load > 0 and lost > target:
        channels += 1
        lost = load * lost / (channels + load * lost)
    return channels
