import numpy as np
import pyarrow as pa
import pytest

from specneed.pipeline.schema.tables import Column, Table, label
from specneed.pipeline.study.nudges import nudged

TABLE = Table(
    "t",
    "",
    (
        label("place", ""),
        label("kind", ""),
        Column("a", share_group="g"),
        Column("b", share_group="g"),
        Column("share", shared_among="kind"),
        Column("level", minimum=0, maximum=10),
    ),
)
ROWS = pa.table(
    {
        "place": pa.array(["x", "x", "y", "y"]).dictionary_encode(),
        "kind": pa.array(["p", "q", "p", "q"]).dictionary_encode(),
        "a": [25.0, 50, 0, 10],
        "b": [75.0, 50, 0, 90],
        "share": [0.25, 0.25, 0, 0],
        "level": [2.0, 5, 9, None],
    }
)


@pytest.mark.parametrize(
    ("column", "factor", "shift", "expected"),
    [
        ("a", 2, 0, {"a": [40, 50, 0, 10], "b": [60, 50, 0, 90]}),
        ("share", 3, 0, {"share": [0.375, 0.125, 0, 0]}),
        ("level", 2, 1, {"level": [5, 5, 10, None]}),
        ("level", 1, -3, {"level": [0, 5, 6, None]}),
    ],
)
def test_shares_keep_their_sum_and_bounds_hold(column, factor, shift, expected):
    picked = np.array([True, False, True, False])
    found = nudged(ROWS, TABLE, TABLE.by_name[column], picked, factor, shift).to_pydict()
    assert found == {**ROWS.to_pydict(), **{k: pytest.approx(v) for k, v in expected.items()}}
