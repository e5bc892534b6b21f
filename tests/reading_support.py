"""A small table, and LibreOffice, for the tests of files and workbooks."""

import shutil
import subprocess
from typing import NamedTuple

import pytest
import yaml

from specneed.pipeline.files.locating import find_input
from specneed.pipeline.files.parsing.sources import Input, Source
from specneed.pipeline.files.typed import read_chunks
from specneed.pipeline.schema.errors import InputError
from specneed.pipeline.schema.tables import Column, label, parameter_table
from specneed.pipeline.schema.validation import Findings

TABLE = parameter_table(
    "t",
    "A table for tests",
    label("layer", "Layer", ("macro", "micro", "hotspot")),
    Column("multicast", "flag", optional=True, default=False),
    Column("bit_rate_kbps", unit="kbit/s", minimum=0),
    Column("coverage_pct", unit="%", minimum=0, maximum=100, fraction_is_suspect=True),
)
needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")


class Read(NamedTuple):
    rows: list
    problems: list
    warnings: list


def read(given, sheet="", **options):
    if not isinstance(given, Input):
        given = Input((Source(given.name, given, sheet),), tuple(options.items()))
    found = Findings()
    rows = [row for chunk in read_chunks(given, TABLE, found) for row in chunk.to_pylist()]
    values = [tuple(row[name] for name in TABLE.by_name) for row in rows]
    return Read(values, list(map(str, found.problems)), found.warnings)


def read_stated(folder, table, stated, **files):
    """As a study names it, in YAML. `t_csv="..."` writes t.csv. Gives (Read, accounts)."""
    for name, text in files.items():
        (folder / ".".join(name.rsplit("_", 1))).write_bytes(text.encode())
    try:
        given = find_input(table, yaml.safe_load(stated), folder)
    except InputError as error:
        return Read([], list(map(str, error.problems)), []), []
    found = Findings(warnings=list(given.warnings))
    rows = [row for chunk in read_chunks(given, table, found) for row in chunk.to_pylist()]
    values = [tuple(row[name] for name in table.by_name) for row in rows]
    return Read(values, list(map(str, found.problems)), found.warnings), found.accounts


def read_text(folder, content, name="t.csv", **options):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read(folder / name, **options)


def saved_by_libreoffice(paths, folder, extension):
    """The files, opened and saved again in `folder`."""
    profile = f"-env:UserInstallation={(folder.parent / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", extension, "--outdir", folder]
    subprocess.run([*command, *paths], check=True, capture_output=True, timeout=300)
    return [folder / f"{path.stem}.{extension}" for path in paths]
