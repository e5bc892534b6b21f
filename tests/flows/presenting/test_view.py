from specneed.flows.presenting.view import View
from specneed.pipeline.runs import tables
from specneed.pipeline.runs.stored import holding, table_files


def test_a_held_run_gives_the_rows_that_pandas_picks(direct, tiny, monkeypatch):
    monkeypatch.setattr(tables, "_ROWS_PER_FILE", 25)
    run = direct(tiny, "scale.market.users_per_km2=1,0,2,3,4,5")
    traffic = run.table("traffic")
    assert len(table_files(run, "traffic")) > 1
    with holding(run):
        for name in reversed(run.result["scenario"].unique()):
            own = traffic.query("scenario == @name and ratg == 'ratg1' and year == 2030")
            found = View(run, name).rows("traffic", ratg="ratg1", year=2030, absent="x")
            assert [row["offered_kbps"] for row in found] == own["offered_kbps"].tolist()
            assert View(run, name).rows("traffic", ratg="none") == []
