import io

import pandas as pd
import pytest

# A mean sector carries 100 Mbit/s: 0.32850 EB · 8e12 / 365 · 5 % / 3600 s over 1,000 sectors.
TABLES = {
    "traffic": "year,eb_per_year\n2024,0.3285",
    "operators": "operator,share_pct,sites,sectors\nA,100,500,2",
    "bands": "operator,frequency_mhz,duplex,width_mhz,efficiency_bps_per_hz\n"
    "A,3500,tdd,100,4\nA,800,fdd,100,2",
}
SETTINGS = {"busy_hour_pct": 5, "downlink_pct": 100, "last_year": 2024}


@pytest.fixture
def small(direct):
    """Runs a study of one operator, which holds 100 + 300 Mbit/s. Tables are given as CSV."""

    def call(*overrides, command=direct, **tables):
        frames = {
            name: pd.read_csv(io.StringIO(text))
            for name, text in {**TABLES, **tables}.items()
            if text
        }
        return command({"method": "country", **SETTINGS}, *overrides, inputs=frames)

    return call
