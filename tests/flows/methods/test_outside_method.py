"""A method needs its own package and a line in the registry, and nothing else."""

import sys

import pytest

from specneed.flows import explain, report, sensitivity, solve, uncertainty, verify
from specneed.flows.methods.registry import METHODS

PACKAGE = {
    "__init__": "",
    "flow": """
from specneed.pipeline.schema.method import ALL, Method, Step
from specneed.pipeline.schema.settings import Settings
from specneed.pipeline.schema.tables import Column, Table, label, parameter_table

class Spacing(Settings):
    guard_mhz: float = 1

LINKS = Table("links", "Links", (label("link", "Link"), Column("width_mhz", unit="MHz", above=0)))
RESULT = Table("result", "All links", (Column("spectrum_mhz", unit="MHz"),))

def add_links(links, settings):
    each = links.assign(spectrum_mhz=links["width_mhz"] + settings.guard_mhz)
    return {"result": each.groupby("case", as_index=False)["spectrum_mhz"].sum()}

METHOD = Method(
    name="links",
    title="Fixed links",
    settings=Spacing,
    inputs=(LINKS,),
    steps=(Step(add_links, inputs={"links": ALL}, outputs=(RESULT,), settings=Spacing),),
)
""",
    "summary": """
from specneed.flows.presenting.summary import Summary

def summarise(view):
    return Summary(f"The links need {view.rows('result')[0]['spectrum_mhz']:g} MHz.")
""",
    "explanation": """
from specneed.flows.presenting.trace import Explanation

def explain(view):
    out = Explanation()
    out.add(0, "1", "all links", view.rows("result")[0]["spectrum_mhz"], "MHz")
    return out
""",
    "sections": "from specneed.flows.presenting.overview import plain_sections as sections",
}


@pytest.fixture
def study(tmp_path, monkeypatch):
    (tmp_path / "outside").mkdir()
    for name, source in PACKAGE.items():
        (tmp_path / "outside" / f"{name}.py").write_text(source, "utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(METHODS, "links", "outside")
    (tmp_path / "links.csv").write_text("link,width_mhz\na,28\nb,56\n", "utf-8")
    (tmp_path / "study.yaml").write_text("method: links\ninputs: {links: links.csv}\n", "utf-8")
    yield tmp_path / "study.yaml"
    for name in [name for name in sys.modules if name.partition(".")[0] == "outside"]:
        del sys.modules[name]


def test_it_runs_sweeps_explains_reports_and_is_analysed(study, direct, cli):
    status, printed, _ = cli("run", study, "--direct")
    assert (status, "The links need 86 MHz." in printed) == (0, True)
    assert explain().result["value"].tolist() == [86]
    assert verify(direct=True).result["confirmed"].all()
    sweep = direct(study, "guard_mhz=0,2")
    assert sweep.result["spectrum_mhz"].tolist() == [84, 88]
    assert "The links need 88 MHz." in report(sweep).read_text("utf-8")
    key = "scale.links.width_mhz"
    ranked = sensitivity(study, vary=key, direct=True).result
    assert ranked["swing_mhz"].tolist() == pytest.approx([16.8])
    found = solve(study, available=170, key=key, direct=True).result
    assert found["fits_at"].item() == pytest.approx(2, rel=1e-3)
    sampled = uncertainty(study, f"{key}=uniform(1,2)", samples=64, direct=True).table("samples")
    assert sampled["result_mhz"].tolist() == pytest.approx((84 * sampled[key] + 2).tolist())
