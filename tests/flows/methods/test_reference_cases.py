"""Every table of the reference studies, whose values come from an exact-arithmetic program."""

import io

import pandas as pd
import pytest
from support import REFERENCE

KEYS = {
    *("region", "year", "interval", "category", "environment", "direction", "mode", "teledensity"),
    *("ratg", "layer", "scope", "service", "system", "carrier", "beam", "ges", "rank"),
}


def read(csv):
    return pd.read_csv(csv, dtype=dict.fromkeys(KEYS, str), keep_default_na=False, na_values=[""])


@pytest.mark.parametrize("case", sorted(p.parent.name for p in REFERENCE.glob("*/expected")))
def test_every_expected_table_agrees(case, cli):
    assert cli("run", REFERENCE / case, "--direct")[0] == 0
    tables = sorted((REFERENCE / case / "expected").glob("*.csv"))
    assert tables
    for path in tables:
        expected, actual = read(path), read(io.StringIO(cli("show", "last", path.stem, "--csv")[1]))
        keys = [column for column in expected if column in KEYS]
        if keys:
            expected, actual = (
                t.set_index(keys)[expected.columns.drop(keys)] for t in (expected, actual)
            )
            assert actual.index.is_unique
        # A row of zeros may be present or absent.
        expected, actual = expected.align(actual[expected.columns], axis=0)
        wanted = pytest.approx(expected.fillna(0).to_numpy(float), rel=1e-7, abs=1e-12)
        assert actual.fillna(0).to_numpy(float) == wanted, path.stem
