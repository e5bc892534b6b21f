import openpyxl
import pytest

from specneed.flows import InputError
from specneed.flows.studies.running import check_study
from specneed.pipeline.files.parsing.sources import Source
from specneed.pipeline.study.settings_sheet import cell_value, read_settings, setting_rows


def workbook(folder, rows, **others):
    book = openpyxl.Workbook()
    book.active.title = "settings"
    for name, content in {"settings": [("setting", "value"), *rows], **others}.items():
        sheet = book[name] if name in book else book.create_sheet(name)
        for row in content:
            sheet.append(row)
    book.save(folder / "study.xlsx")
    return Source("study.xlsx", folder / "study.xlsx")


def test_settings_come_back_from_their_rows(tmp_path):
    recipe = {"where": {"a.b.c": "x"}, "labels": {"town": {"St. L.": "y"}}}
    content = {
        "set.a.b.c": 2,
        "inputs": {"towns": {"file": "t.csv", **recipe}},
        "scenarios": {"high": {"scale.a.b": 3}},
    }
    rows = [(key, cell_value(value)) for key, value in setting_rows(content)]
    assert ("scenarios.high.scale.a.b", 3) in rows
    book = workbook(tmp_path, [*rows, ("# a note", 5), ("unset", None)])
    assert read_settings(book, "settings") == content


def test_a_setting_that_is_given_twice_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"row 3.*seed is given twice"):
        read_settings(workbook(tmp_path, [("seed", 1), ("seed", 2)]), "settings")


def test_a_misnamed_sheet_is_refused(tmp_path):
    cell = [("teledensity", "layer", "area_km2"), ("rural", "macro", 8)]
    with pytest.raises(InputError, match="did you mean 'cells'"):
        check_study(workbook(tmp_path, [("method", "m1768")], cell=cell).path, [])
