"""Blocks give what a plain reading gives, and a key names the bytes that were parsed."""

import gzip
import os

import pytest

from specneed.pipeline.cache.slices import read_slices
from specneed.pipeline.cache.store import Store
from specneed.pipeline.files import locating
from specneed.pipeline.files.typed import input_schema
from specneed.pipeline.inputs import blocks, ingest
from specneed.pipeline.inputs.cores import Cores
from specneed.pipeline.schema.tables import REGION, Column, Table, label
from specneed.pipeline.schema.validation import Findings

SHARE = Column("share_pct", unit="%", minimum=0, fraction_is_suspect=True)
TABLE = Table("t", "", (REGION, label("item", ""), SHARE), per=("region",))
LINES = [f"r{at % 7 // 3};i{at};{at},5\n" for at in range(150)]
TEXT = "A title\nregion;item;share_pct\n" + "".join(LINES)


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setattr(blocks, "LINES_PER_BLOCK", 20)

    def read(text=None, in_blocks=True, name="t.csv", cache="cache"):
        """The slices' digests and rows, and all that was found."""
        monkeypatch.setattr(blocks, "FEWEST_BYTES", 0 if in_blocks else 10**9)
        if text is not None:
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        found, given = Findings(), locating.find_input(TABLE, name, tmp_path)
        data = ingest.read_input(Store(tmp_path / cache), TABLE, given, found, Cores(2))
        if found.problems:
            return found.problems
        rows = read_slices(data.slices.values(), input_schema(TABLE)).to_pylist()
        digests = {key: each.digest for key, each in data.slices.items()}
        return rows, digests, found.warnings, list(map(str, found.accounts))

    return read


@pytest.fixture
def parsed(monkeypatch):
    """The first row of each block that is parsed."""
    firsts, parse = [], blocks._parse
    monkeypatch.setattr(
        blocks, "_parse", lambda *given: (firsts.append(given[-1]), parse(*given))[1]
    )
    return firsts


FORMS = {
    "plain": TEXT,
    "windows": "\ufeff" + TEXT.replace("\n", "\r\n"),
    "old mac": TEXT.replace("\n", "\r"),
    "no last line end": TEXT.strip(),
    "empty lines": TEXT.replace("r0;i42", "\n" * 45 + "r0;i42") + "\n",
    "a cell of two lines": TEXT.replace("i19;", '"i\n19";'),
    "a lone return": TEXT.replace("\nr0;i112", "\rr0;i112"),
    "a code page": TEXT.replace("i120", "Größe").encode("cp1252"),
    "another decimal mark in a later block": TEXT.replace(",5", ".5", 20),
    "a late mark": TEXT.replace(",5", "", 140).replace("i3;3", "i3;1.234"),
    "a duplicate in another block": TEXT + LINES[0],
    "a slice within a block": TEXT + "own;x;5\nown;y;5\n",
    "a duplicate within a block": TEXT + "own;x;5\n" * 2,
    "a fault": TEXT.replace("i99;99", "i99;-99"),
    "a footnote": TEXT + "\nSource: invented;;\n",
    "a total": TEXT + "Total;x;5\n",
    "names alike": TEXT + "R0;x;5\n",
    "fractions": "region,item,share_pct\n" + "".join(f"r,{at},0.5\n" for at in range(50)),
    "a fraction far from its sign": TEXT + "r0;x;5%\n",
    "an unknown column": TEXT.replace("\n", ";x\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_blocks_change_nothing(read, form):
    plain = read(FORMS[form], in_blocks=False)
    assert read() == plain
    assert read() == plain  # from the cache


def test_only_what_changed_is_parsed_again(read, parsed, monkeypatch):
    with monkeypatch.context() as patch:
        patch.delattr(ingest, "read_chunks")  # the blocks must do it all
        before = read(TEXT)
    assert sorted(parsed) == list(range(3, 153, 20)) and len(before[0]) == 150
    parsed.clear()
    edited = TEXT.replace("i70;70,5", "i70;12345,678")
    after = read(edited)
    assert parsed == [63] and after == read(in_blocks=False)
    assert [key for key in before[1] if before[1][key] != after[1][key]] == [("r0",)]
    assert read(gzip.compress(edited.encode()), name="t.csv.gz")[:2] == after[:2]
    assert parsed == [63]


def test_a_block_is_not_reused_under_another_header(read):
    swapped = TEXT.replace("region;item", "item;region")
    assert read(TEXT)[0] != read(swapped)[0] == read(in_blocks=False)[0]


def test_a_damaged_block_is_parsed_again(read, tmp_path):
    before = read(TEXT)
    for path in list((tmp_path / "cache").glob("*/*/*.parquet"))[::3]:
        path.write_bytes(b"damaged")
    assert read() == before


@pytest.mark.parametrize("is_held", [True, False])
@pytest.mark.parametrize("in_blocks", [True, False])
def test_a_file_that_is_saved_meanwhile_poisons_nothing(
    read, tmp_path, monkeypatch, is_held, in_blocks
):
    other, path = TEXT.replace("i149;149", "i149;941"), tmp_path / "t.csv"
    expected = {text: read(text, in_blocks, cache="clean") for text in (other, TEXT)}
    monkeypatch.setattr(locating, "MOST_BYTES_HELD", 10**9 * is_held)
    find = Store.find

    def save_and_find(*given):  # after the digest, and before the parsing
        before = path.stat()
        with path.open("r+b") as file:
            file.write(other.encode())
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns + 1000))
        return find(*given)

    with monkeypatch.context() as patch:
        patch.setattr(Store, "find", save_and_find)
        during = read(TEXT, in_blocks)
    assert during == expected[TEXT] if is_held else "was saved while" in during[0].cause
    assert {text: read(text, in_blocks) for text in expected} == expected
