"""A run's report as blocks. The page, the Word file and the charts' files are all made of them."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import pyarrow as pa

from specneed.flows.audit.explaining import pick_scenario
from specneed.flows.presenting.blocks import Chart, Section
from specneed.flows.presenting.drawing import one_palette
from specneed.flows.presenting.view import View
from specneed.flows.presenting.wording import Wording
from specneed.flows.reporting import provenance
from specneed.flows.reporting.analyses import SECTIONS_OF_KIND
from specneed.flows.reporting.answers import scenarios_of, wording_of
from specneed.flows.reporting.studies import study_sections
from specneed.pipeline.runs.stored import COMPUTED, Run, holding, record_of
from specneed.pipeline.schema.errors import InputError, Problem

# What a record or table that was edited by hand leads to.
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, RuntimeError, pa.ArrowException)


class Report(NamedTuple):
    view: View  # the scenario that is detailed
    wording: Wording
    sections: list[Section]
    annex: list[Section]

    @property
    def title(self) -> str:
        return str(record_of(self.view.run).get("title") or f"Run {self.view.run.id}")

    @property
    def byline(self) -> str:
        record = record_of(self.view.run)
        return f"specneed {record['kind']} · {record['id']} · {record['created']}"

    @property
    def charts(self) -> list[Chart]:
        """The first is the main one."""
        return [b for section in self.sections for b in section.blocks if isinstance(b, Chart)]


def _report(run: Run, scenario: str | None) -> Report:
    kind, wording = record_of(run)["kind"], wording_of(run)
    if kind == "run":
        scenarios = scenarios_of(run)
        view = View(run, scenarios.worst if scenario is None else pick_scenario(run, scenario))
        sections = study_sections(scenarios, view)
    elif scenario is not None:
        raise InputError(f"{run.id} is the result of `{kind}`, which has no scenarios to pick from")
    else:
        sections = list(SECTIONS_OF_KIND[kind](wording))
        view = View(run, pick_scenario(run, None) if kind in COMPUTED else "")
    sections = [each for each in [*sections, provenance.warnings(run)] if each.blocks]
    annex = [provenance.inputs(view, wording)] if kind in COMPUTED else []
    return Report(view, wording, sections, [*annex, provenance.provenance(run)])


@contextmanager
def reporting(run: Run, scenario: str | None = None) -> Iterator[Report]:
    """Around all use of the report, since its charts are drawn late."""
    try:
        with holding(run), one_palette():
            yield _report(run, scenario)
    except InputError:
        raise
    except _MALFORMED as error:
        cause = f"no report can be made of this run ({error!r}); `specneed verify` checks its files"
        raise InputError(Problem(cause, str(run.folder))) from error
