import pandas as pd
import pytest

from specneed.flows.exchange.templates import copy_example
from specneed.flows.studies.opening import load_study

CELLS = "M.1768-1, table 8 (example values)"


def scenario(study, *overrides):
    loaded = load_study(study, overrides)
    assert not loaded.problems
    return loaded.scenarios[0]


def edited(found):
    return {key for key, text in found.sources.items() if text.startswith("edited")}


def test_a_copy_of_a_default_keeps_its_source_only_while_it_is_unchanged(tmp_path):
    study = copy_example("m1768_usage", tmp_path / "s")
    cells = pd.read_csv(tmp_path / "s" / "cells.csv")
    for unchanged in (cells, cells.iloc[::-1, ::-1]):
        unchanged.to_csv(tmp_path / "s" / "cells.csv", index=False)
        found = scenario(study)
        assert (found.sources["cells"], edited(found)) == (CELLS, set())
        assert {"cells", "radio"} < found.copied_defaults
        assert "usage" not in found.copied_defaults
    for changed in (
        cells.assign(area_km2=cells["area_km2"].mask(cells.index == 3, 0.7)),
        cells[1:],
    ):
        changed.to_csv(tmp_path / "s" / "cells.csv", index=False)
        found = scenario(study)
        assert (found.sources["cells"], edited(found)) == (f"edited; was: {CELLS}", {"cells"})
        assert "cells" not in found.copied_defaults
    assert scenario(study, "sources.cells=Ours").sources["cells"] == "Ours"


def test_an_examples_table_is_not_credited_to_its_book_once_it_is_changed(tmp_path):
    study, path = copy_example("m1390", tmp_path / "s"), tmp_path / "s" / "usage.csv"
    assert not edited(scenario(study))
    pd.read_csv(path)[1:].to_csv(path, index=False)
    assert edited(scenario(study)) == {"usage"}


def test_set_and_scale_mark_a_table_once_also_in_the_stored_study(direct):
    assert not edited(scenario("m1768", "scale.cells.area_km2=1"))
    assert edited(scenario("m1768", "set.cells.macro.area_km2=1")) == {"cells"}
    run = direct("m1390", "scale.usage.penetration_pct=0.5")
    source = scenario(run.folder).sources["usage"]
    assert source.startswith("edited; was: Gorbachev")


def test_a_setting_that_the_user_gives_is_not_credited_to_the_preset():
    study = {"method": "m2101", "deployment": "indoor", "seed": 3}
    found = scenario(study, "bs.height_m=2.5")
    assert found.stated == {"seed", "bs.height_m"}
    assert edited(found) == {"bs.height_m"}
    assert not edited(scenario({**study, "bs": {"height_m": 2.5}, "sources": {"bs": "Ours"}}))


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("markte", "did you mean 'market'"),
        ("chanel_kbps", "did you mean 'channel_kbps'"),
        ("plausibility.busy_hour", "did you mean 'busy_hour_pct'"),
        ("set.cell.area_km2", "did you mean 'cells'"),
        ("cells.area", "did you mean 'area_km2'"),
        *(
            (key, "")
            for key in (
                "plausibility.busy_hour_pct",
                "efficiencies",
                "scale.cells.macro.area_km2",
                "uncertainty.x",
            )
        ),
    ],
)
def test_a_source_must_be_about_something(key, words, tiny):
    problems = load_study(tiny, [f"sources.{key}=Ours"]).problems
    assert [words in problem.cause for problem in problems] == [True] * bool(words)
