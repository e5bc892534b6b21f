"""Workbooks, without a spreadsheet program."""

import datetime
from collections import defaultdict
from types import SimpleNamespace
from unittest.mock import Mock, call

import openpyxl
import xlrd
from reading_support import TABLE

from specneed.pipeline.files.parsing.sources import Source
from specneed.pipeline.files.workbooks import ods, xls
from specneed.pipeline.files.workbooks.cells import Survey
from specneed.pipeline.files.workbooks.tables import choose_sheet, has_rows
from specneed.pipeline.files.workbooks.writing import Sheet, _digits
from specneed.pipeline.schema.tables import Column


def test_a_merged_range_covers_its_own_cells_but_the_first():
    survey = Survey(merged=[((1, 1), (2, 2))], rows=9, columns=9)
    survey.mark_ranges()
    assert set(survey.faults) == {(1, 2), (2, 1), (2, 2)}


def test_a_sheet_is_found_in_any_case_and_has_rows_though_a_cell_is_empty(tmp_path):
    book, header = openpyxl.Workbook(), ["layer", "multicast", "bit_rate_kbps", "coverage_pct"]
    book.active.append(header)
    full = book.create_sheet("Full")
    full.append(header)
    full.append(["macro", None, 5, 50])
    book.save(tmp_path / "t.xlsx")
    source = Source("t.xlsx", tmp_path / "t.xlsx", "FULL")
    assert choose_sheet(source, TABLE) == ("Full", "")
    assert [has_rows(source, name, TABLE) for name in ("Sheet", "Full")] == [False, True]


def test_an_ods_sheet_is_hidden_by_its_style():
    scanner = ods._Scanner()
    for name, display in (("seen", "true"), ("unseen", "false")):
        scanner.start("style", {"style:name": name})
        scanner.start("table-properties", {"table:display": display})
        scanner.start("table", {"table:name": name, "table:style-name": name})
    assert scanner.hidden == {"seen": False, "unseen": True}


def test_xls_cells_by_their_types(monkeypatch):
    kinds = (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE, xlrd.XL_CELL_TEXT)
    row = [xlrd.sheet.Cell(*each, 0) for each in zip(kinds, (0.0, 36526.5, ""), strict=True)]
    sheet = SimpleNamespace(nrows=1, ncols=3, merged_cells=[], row=lambda _: row)
    book = Mock(
        format_map={0: Mock(format_str="General")}, xf_list=[Mock(format_key=0)], datemode=0
    )
    book.sheet_by_name.return_value = sheet
    monkeypatch.setattr(xls, "_open", lambda _: book)
    rows, survey = xls.read_xls(b"", "t")
    assert rows == [[0, datetime.datetime(2000, 1, 1, 12), ""]]
    assert list(survey.faults) == [(0, 2)]


def test_a_number_format_shows_four_digits_of_the_largest():
    formats = [_digits([value, None]) for value in (2 / 3, 200 / 3, 200_000 / 3)]
    assert formats == ["0.0000", "0.00", "0"]


def test_a_row_is_as_high_as_its_longest_text_within_a_spreadsheets_limit():
    written = Mock()
    sheet = Sheet(None, written, defaultdict(str))
    sheet.start("Title", [Column("a"), Column("b")], [10, 10])
    sheet.write_wrapped(5, ["short", "three lines wrapped"])
    assert written.set_row.call_args == call(5, 3 * 15)
    sheet.write_paragraphs(6, ["word " * 800])
    assert 300 < written.set_row.call_args.args[1] <= 409  # points
