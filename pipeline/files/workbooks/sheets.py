"""The sheets of a workbook as rows of cells, whatever its format."""

import zipfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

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

    def __init__(self, path: Path) -> None:
        self._path = path
        self._surveys: dict[str, Survey] = {}
        with path.open("rb") as file:
            self._is_xls = file.read(2) != b"PK"
        if self._is_xls:
            from specneed.pipeline.files.workbooks.xls import xls_sheets

            if path.stat().st_size > MOST_UNPACKED_MB * 10**6:
                raise InputError(f"is beyond the limit of {MOST_UNPACKED_MB:,} MB")
            self.sheets = xls_sheets(path)
            return
        with zipfile.ZipFile(path) as archive:
            refuse_oversized(archive, path.stat().st_size)
            if CONTENT in archive.namelist():
                self._surveys = survey_ods(archive)
            self.sheets = list(self._surveys or sheet_parts(archive))

    def read(self, name: str) -> tuple[Iterable[list[Any]], Survey]:
        """Values from the cell A1 on."""
        if self._is_xls:
            from specneed.pipeline.files.workbooks.xls import read_xls

            return read_xls(self._path, name)
        from python_calamine import CalamineWorkbook

        if name not in self._surveys:
            with zipfile.ZipFile(self._path) as archive:
                self._surveys[name] = survey_xlsx(archive, name)
        survey = self._surveys[name]
        with self._path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            return book.get_sheet_by_name(name).to_python(skip_empty_area=False), survey


@lru_cache(maxsize=1)
def _cached_book(path: Path, version: object) -> _Book:
    return _Book(path)


def _book(path: Path) -> _Book:
    status = path.stat()
    return _cached_book(path, (status.st_mtime_ns, status.st_ctime_ns, status.st_size))


def sheet_names(path: Path) -> list[str]:
    with _as_input_error():
        return _book(path).sheets


def sheet_rows(path: Path, name: str) -> Iterator[list[Cell]]:
    """From the first row on, all of one length."""
    with _as_input_error():
        values, survey = _book(path).read(name)
        survey.mark_merged()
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
