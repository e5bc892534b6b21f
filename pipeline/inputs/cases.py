"""The regions and years of a study whose inputs are all parameter tables."""

from collections.abc import Sequence
from itertools import product

from specneed.pipeline.cache.slices import Piece, Slice, Sliced
from specneed.pipeline.inputs.parameters import Parameters
from specneed.pipeline.schema.tables import REGION_OR_ALL, YEAR_OR_ZERO, Table

CASES = Table(
    "cases", "The regions and years to compute", (REGION_OR_ALL, YEAR_OR_ZERO), ("region", "year")
)


def list_cases(naming: Sequence[Parameters]) -> Sliced:
    """Each region with each year that the tables name, where the first table has rows for it."""
    regions = {region for each in naming for region in each.regions if region is not None}
    years = {year for each in naming for year in each.years if year is not None}
    given = set(zip(naming[0].regions, naming[0].years, strict=True))
    # One row, of which steps read no column: a case's labels are all that it holds.
    one_row = Slice("", (Piece(naming[0].rows, 0, 1),))
    slices = {
        (region, year): one_row
        for region, year in product(sorted(regions) or ["all"], sorted(years) or [0])
        if not given.isdisjoint(product((region, None), (year, None)))
    }
    return Sliced(CASES, CASES.per, slices)
