"""The sheets of a workbook as rows of cells, whatever its format."""

import io
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from specneed.pipeline.files.parsing.sources import Source
from specneed.pipeline.files.workbooks.archive import MOST_UNPACKED_MB, refuse_oversized
from specneed.pipeline.files.workbooks.cells import EMPTY, Cell, Survey, to_cell
from specneed.pipeline.files.workbooks.ods import CONTENT, survey_ods
from specneed.pipeline.files.workbooks.xlsx import sheet_parts, survey_xlsx
from specneed.pipeline.schema.errors import InputError


@contextmanager
def _as_input_error() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(
            f"cannot be read as a workbook ({error}); save it again as .xlsx, without a password"
        ) from error


class _Book:
    """The content tells the format, since extensions are often wrong."""

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._surveys: dict[str, Survey] = {}
        self._is_xls = not content.startswith(b"PK")
        if self._is_xls:
            from specneed.pipeline.files.workbooks.xls import xls_sheets

            self.hidden = xls_sheets(content)
            return
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            refuse_oversized(archive, len(content))
            if CONTENT in archive.namelist():
                self._surveys, self.hidden = survey_ods(archive)
            else:
                self.hidden = {name: hidden for name, (_, hidden) in sheet_parts(archive).items()}

    def read(self, name: str) -> tuple[Iterable[list[Any]], Survey]:
        """Values from the cell A1 on."""
        if self._is_xls:
            from specneed.pipeline.files.workbooks.xls import read_xls

            return read_xls(self._content, name)
        from python_calamine import CalamineWorkbook

        if name not in self._surveys:
            with zipfile.ZipFile(io.BytesIO(self._content)) as archive:
                self._surveys[name] = survey_xlsx(archive, name)
        with CalamineWorkbook.from_filelike(io.BytesIO(self._content)) as book:
            values = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        return values, self._surveys[name]

    def is_manual(self, name: str) -> bool:
        return name in self._surveys and self._surveys[name].is_manual


_cached_book = lru_cache(maxsize=1)(_Book)


def _book(source: Source) -> _Book:
    if source.path and source.path.stat().st_size > MOST_UNPACKED_MB * 10**6:
        raise InputError(f"is beyond the limit of {MOST_UNPACKED_MB:,} MB")
    return _cached_book(source.content)


def sheets_of(source: Source) -> dict[str, bool]:
    """Their names, and whether each is hidden."""
    with _as_input_error():
        return _book(source).hidden


def stale_formulas(source: Source, name: str) -> str:
    """A warning, for a sheet that has been read."""
    cause = "is calculated only on request, so its formulas may show old values"
    return f"{cause}; set calculation to automatic, and save" * _book(source).is_manual(name)


def sheet_rows(source: Source, name: str) -> Iterator[list[Cell]]:
    """From the first row on, all of one length."""
    with _as_input_error():
        values, survey = _book(source).read(name)
        survey.mark_ranges()
    faults: dict[int, dict[int, Cell]] = defaultdict(dict)
    for (row, column), cell in survey.faults.items():
        faults[row][column] = cell
    rows, looks = iter(values), survey.looks
    for row in range(survey.rows):
        cells = [to_cell(each, looks.get((row, at), 0)) for at, each in enumerate(next(rows, []))]
        cells += [EMPTY] * (survey.columns - len(cells))
        for column, cell in faults.get(row, {}).items():
            cells[column] = cell
        yield cells
