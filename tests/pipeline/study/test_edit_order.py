"""An edit changes only what it names, and one without effect is named."""

from itertools import combinations

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import append_to

from specneed.flows.studies.running import check_study
from specneed.pipeline.study.edits import Edit, overridden

ALL, ONE = "set.ratgs.operators", "set.ratgs.ratg2.operators"
LABELS = st.sampled_from([(), ("a",), ("b",), ("a", "b")])
EDITS = st.lists(
    st.builds(
        Edit,
        st.sampled_from(["set", "scale"]),
        st.just("t"),
        LABELS,
        st.just("c"),
        st.integers(1, 9),
    ),
    max_size=4,
    unique_by=lambda edit: edit.key,
)


def operators(study, *overrides):
    """Of RATG1 and RATG2 in each scenario, and the warnings."""
    checked = check_study(study, overrides)
    found = [member.tables["ratgs"].rows["operators"].to_pylist() for member in checked.members]
    return found, checked.warnings


@given(EDITS, st.data())
def test_repeating_a_studys_own_edits_changes_nothing(edits, data):
    assume(not any(later.covers(edit) for edit, later in combinations(edits, 2)))
    again = data.draw(st.permutations(edits))[: data.draw(st.integers(0, len(edits)))]
    assert overridden(edits, again) == tuple(edits)


def test_a_repeated_key_is_replaced_where_it_last_stands():
    a1, a2, a3, b, c, d = (
        Edit("scale", "t", (), name, value) for value, name in enumerate("aaabcd")
    )
    assert overridden([a1, b, a2, c], [d, a3]) == (b, a3, c, d)


def test_an_exception_that_is_given_after_its_rule_stays_after_it(tiny):
    append_to(tiny / "study.yaml", f"{ONE}: 7\n")
    assert operators(tiny, f"{ALL}=2", f"{ONE}=8")[0] == [[2, 8]]
    assert operators(tiny, "scale.ratgs.operators=2", f"{ONE}=8")[0] == [[10, 16]]
    append_to(tiny / "study.yaml", f"scenarios: {{a: {{{ALL}: 3, {ONE}: 9}}}}\n")
    assert operators(tiny)[0] == [[3, 9]]


def test_overrides_scenarios_and_options_keep_an_exception(tiny):
    append_to(tiny / "study.yaml", f"{ALL}: 2\n{ONE}: 7\n")
    assert operators(tiny, f"{ALL}=2,4") == ([[2, 7], [4, 7]], [])
    (tiny / "conf" / "market").mkdir(parents=True)
    (tiny / "conf" / "market" / "split.yaml").write_text(f"{ALL}: 6", "utf-8")
    assert operators(tiny, "market=split") == ([[6, 7]], [])
    append_to(tiny / "study.yaml", f"scenarios: {{a: , b: {{{ALL}: 3}}}}\n")
    assert operators(tiny) == ([[2, 7], [3, 7]], [])
    found, (warning,) = operators(tiny, f"{ALL}=5")
    assert found == [[5, 7], [5, 7]]
    assert warning == f"the override of {ALL} replaces its own value in the scenarios b"


@pytest.mark.parametrize(
    ("overrides", "values", "idle"),
    [
        (
            [f"{ONE}=7", f"{ALL}=2"],
            [2, 2],
            f"{ONE} has no effect: all its cells are then set by {ALL}.",
        ),
        (["scale.ratgs.operators=2", f"{ALL}=2"], [2, 2], "scale.ratgs.operators has no effect"),
        (
            [f"{ALL}=2", f"{ONE}=7", "set.ratgs.ratg1.operators=3"],
            [3, 7],
            f"then set by {ONE}, set.ratgs.ratg1.operators.",
        ),
        (["scale.ratgs.guard_band_mhz=2"], [5, 3], "all its cells are 0"),
        (["scale.ratgs.guard_band_mhz=1"], [5, 3], None),
        ([f"{ALL}=2", "scale.ratgs.operators=3"], [6, 6], None),
        ([f"{ONE}=7", "set.ratgs.guard_band_mhz=0"], [5, 7], None),
    ],
)
def test_an_edit_without_effect_is_named(overrides, values, idle, tiny):
    found, warnings = operators(tiny, *overrides)
    assert found == [values]
    assert [idle in warning for warning in warnings] == [True] * bool(idle)


def test_an_overwritten_edit_of_a_streamed_table_is_named(tiny):
    edits = ["scale.market.SC5.duration_s=2", "set.market.duration_s=60"]
    assert "scale.market.SC5.duration_s has no effect" in check_study(tiny, edits).warnings[0]


def test_a_warning_that_holds_for_part_of_a_sweep_names_the_scenario(tiny):
    edits = ["scale.market.SC5.duration_s=2", "set.market.duration_s=60"]
    scenarios = "scenarios:\n  plain: {}\n  dead:\n" + "".join(
        f"    {edit.replace('=', ': ')}\n" for edit in edits
    )
    study = tiny / "study.yaml"
    study.write_text(study.read_text("utf-8") + scenarios, encoding="utf-8")
    (warning,) = (each for each in check_study(tiny, []).warnings if "no effect" in each)
    assert warning.endswith("(scenario dead)")
    assert "(scenario" not in check_study(tiny, ["scenarios=plain", *edits]).warnings[0]
