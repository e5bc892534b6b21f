"""A run in a notebook."""

import base64
import html
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from specneed import flows

NOTEBOOK = Path(__file__).parents[3] / "docs" / "notebook.ipynb"


def test_the_shipped_notebook_runs_in_a_real_kernel(tmp_path):
    notebook = nbformat.read(NOTEBOOK, 4)
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    _, run, sweep, chart, _ = (c.outputs for c in notebook.cells if c.cell_type == "code")
    shown, totals = run[-1].data["text/html"], flows.load().result.query("scope == 'total'")
    assert "930 MHz" in shown  # the capital sets the example's figure
    assert (shown.count("data:image/png"), "by_region" in shown) == (1, True)
    assert f"to {totals['spectrum_mhz'].max():.0f} MHz" in "".join(o.get("text", "") for o in sweep)
    assert base64.b64decode(chart[-1].data["image/png"]).startswith(b"\x89PNG")
    assert {"operators.pdf", "what-if.html"} <= {path.name for path in tmp_path.iterdir()}


def test_a_run_shows_its_warnings_and_users_text_as_text(direct, tiny, hostile):
    run = direct(tiny, "scale.market.sessions_per_hour=100")
    assert run.warnings[0] in html.unescape(run._repr_html_())
    shown = hostile[0]._repr_html_()
    assert (hostile[1][0] in html.unescape(shown), "<script" in shown) == (True, False)
