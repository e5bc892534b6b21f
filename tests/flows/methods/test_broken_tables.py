"""A table that cannot be read gets its message, whatever else looks at that table."""

import shutil

import pytest

from specneed.flows.studies.opening import examples


@pytest.mark.parametrize(
    "example", [name for name, folder in examples().items() if any(folder.glob("*.csv"))]
)
def test_unreadable_tables_are_named(example, tmp_path, cli):
    study = shutil.copytree(examples()[example], tmp_path / example)
    for table in sorted(study.glob("*.csv")):
        sound = table.read_bytes()
        table.write_text("entity,figure\nPOL,x\n", "utf-8")
        status, _, message = cli("check", study)
        assert (status, table.name in message) == (2, True), message
        table.write_bytes(sound)
