import pyarrow as pa

from specneed.pipeline.schema.tables import Column, Table, label
from specneed.pipeline.study.edits import NUDGE, Edit, picked


def test_only_a_key_picks_a_row():
    table = Table("t", "", (label("place", ""), Column("note", "text")))
    rows = pa.table({"place": ["x", "y"], "note": ["y", "x"]})
    assert picked(rows, table, ["x"]).tolist() == [True, False]


def test_an_edit_is_named_as_it_was_typed():
    assert str(Edit("set", "t", ("x",), "c", 2)) == "set.t.x.c=2"
    assert str(Edit(NUDGE, "t", (), "c", (2, 0))) == "varying c"
