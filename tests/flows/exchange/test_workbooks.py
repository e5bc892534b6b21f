"""Workbooks as studies, as single inputs and as exports."""

import re
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from reading_support import needs_libreoffice, read, saved_by_libreoffice
from support import replace_in, total_mhz

from specneed.flows import export, sensitivity
from specneed.flows.exchange.templates import example_as_workbook
from specneed.flows.studies.opening import examples, load_study
from specneed.pipeline.files.typed import read_chunks
from specneed.pipeline.files.workbooks import writing
from specneed.pipeline.schema.validation import Findings

HEADER = ["region", "year", "layer", "multicast", "bit_rate_kbps", "coverage_pct"]
FORMATS = ("xlsx", "xls", "ods")


def content_of(study):
    """All that decides the result: each scenario's settings, edits and typed rows."""
    loaded, found = load_study(study, []), Findings()
    content = [loaded.title, loaded.file.content.get("uncertainty")]
    for scenario in loaded.scenarios:
        tables = {
            name: [
                row
                for rows in read_chunks(given, loaded.method.input_by_name[name], found)
                for row in rows.drop_columns("row").to_pylist()
            ]
            for name, given in scenario.inputs.items()
        }
        content += [scenario.name, scenario.settings, scenario.edits, scenario.sources, tables]
    assert not (loaded.problems or loaded.file.warnings or found.problems or found.warnings)
    return content


@pytest.mark.parametrize("name", examples())
def test_every_example_is_the_same_as_a_workbook(tmp_path, name):
    assert content_of(example_as_workbook(name, tmp_path / "new")) == content_of(name)


@pytest.fixture
def study(tmp_path):
    return example_as_workbook("m1768_usage", tmp_path / "study")


def edit(path, change):
    book = openpyxl.load_workbook(path)
    change(book)
    book.save(path)


def test_init_and_run(cli, direct, tmp_path):
    assert cli("init", "m1768_usage", tmp_path / "new", "--xlsx")[0] == 0
    pd.testing.assert_frame_equal(direct(tmp_path / "new").result, direct("m1768_usage").result)
    status, _, error = cli("init", "m1768", tmp_path / "new", "--xlsx")
    assert status == 2 and "not an empty folder" in error


def test_sheets_have_units_notes_and_lists(study):
    sheet = openpyxl.load_workbook(study)["cells"]
    assert (sheet["F2"].value, sheet["F3"].value) == (
        "Area of a cell or sector, A [km²]",
        "area_km2",
    )
    lists = {str(each.sqref)[0]: each.formula1 for each in sheet.data_validations.dataValidation}
    assert lists == {
        "C": '"dense_urban,suburban,rural"',
        "D": '"macro,micro,pico,hotspot"',
        "E": '"ratg1,ratg2"',
    }
    assert sheet.column_dimensions["A"].number_format == "@"


def test_settings_take_edits_percent_cells_and_scenarios(study):
    def change(book):
        sheet = book["settings"]
        for key, value in (
            ("set.usage.growth_pct", 0.07),
            ("scale.usage.growth_pct", 1.5),
            ("scenarios.wide.channel_kbps", "32,5"),
            ("scenarios.few.set.ratgs.RATG 2.operators", 2),
            ("# my remark", "ignored"),
        ):
            sheet.append([key, value])
            if isinstance(value, float):
                sheet.cell(sheet.max_row, 2).number_format = "0%"

    edit(study, change)
    wide, few = load_study(study, []).scenarios
    assert (wide.settings.channel_kbps, few.settings.channel_kbps) == (32.5, 16)
    assert [each.value for each in few.edits] == [7, 1.5, 2]


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (
            lambda book: book["cells"].cell(5, 6, -1),
            "sheet cells, row 5, column area_km2, value '-1'",
        ),
        (
            lambda book: book["cells"].cell(5, 6, "=E4*2"),
            "'=E4*2': the formula has no stored value",
        ),
        (lambda book: book["settings"].append(["fsu_margin", "=1+1"]), "no stored value"),
        (lambda book: book["settings"].append(["title", "again"]), "title is given twice"),
        (lambda book: book["settings"].append(["chanel_kbps", 8]), "did you mean 'channel_kbps'"),
        (lambda book: book["settings"].append([None, 8]), "name is missing"),
        (lambda book: book["settings"].append(["x", "${oc.env:HOME}"]), "not allowed"),
        (lambda book: setattr(book["coverage"], "title", "covrage"), "did you mean 'coverage'"),
        (lambda book: setattr(book["cells"], "title", "Соты"), "did you mean|valid: cells"),
        (lambda book: book.remove(book["settings"]), "has no sheet 'settings'"),
        (lambda book: book["cells"].delete_rows(4, 100), "sheet cells: has no rows"),
    ],
)
def test_mistakes_in_a_study(cli, study, change, said):
    edit(study, change)
    status, _, error = cli("check", study)
    assert status == 2 and "study.xlsx" in error
    assert any(each in error for each in said.split("|"))


def test_an_unknown_sheet_gets_a_warning_unless_it_is_marked(cli, study):
    edit(study, lambda book: [book.create_sheet(name).append([1]) for name in ("sums", "#mine")])
    status, _, error = cli("check", study)
    assert status == 0 and "unknown sheet sums" in error and "mine" not in error


def test_a_single_sheet_as_an_input(cli, direct, tiny):
    expected = total_mhz(direct(tiny))
    market = pd.read_csv(tiny / "market.csv")
    with pd.ExcelWriter(tiny / "data.xlsx") as book:
        pd.DataFrame({"remarks": ["none"]}).to_excel(book, sheet_name="Intro", index=False)
        market.to_excel(book, sheet_name="Low", index=False, startrow=3, startcol=2)
    replace_in(tiny / "study.yaml", "market.csv", "data.xlsx")
    assert total_mhz(direct(tiny)) == expected
    with pd.ExcelWriter(tiny / "data.xlsx", engine="openpyxl", mode="a") as book:
        market.assign(users_per_km2=0).to_excel(book, sheet_name="None", index=False)
    assert "name one with inputs.market.sheet" in cli("check", tiny)[2]
    replace_in(tiny / "study.yaml", "data.xlsx", "{file: data.xlsx, sheet: Low}")
    assert total_mhz(direct(tiny)) == expected
    replace_in(tiny / "study.yaml", "Low", "Lov")
    assert "did you mean 'Low'" in cli("check", tiny)[2]


def write_cells(path):
    """Cells whose value alone would mislead. The formulas have no value yet."""
    book = openpyxl.Workbook()
    good, bad = book.active, book.create_sheet("bad")
    good.title = "good"
    for row in (
        ["A title"],
        [],
        [None, *HEADER],
        [None, 1, 2030.0, "Hot spot", True, 1.234, 0.07],
        [None, "NO", "2031", "macro", "No", "=F4*1000", "=G4*2"],
        [None, "NA", None, "micro", False, "0,5", 80],
    ):
        good.append(row)
    good["B4"].number_format = "00"
    good["G4"].number_format, good["G5"].number_format = "0%", "0.0 %"
    good["G6"].number_format = '0"%"'
    bad.append(HEADER)
    bad.append(["A", "=1/0", "macro", True, 1, 50])
    bad.append([None, 2030, "micro", True, 1, 50])
    bad.merge_cells("A2:A3")
    book.save(path)
    return path


@pytest.fixture(scope="module")
def resaved(tmp_path_factory):
    """By format, then by name."""
    folder = tmp_path_factory.mktemp("resaved")
    names = ("m1768_usage", "m1390", "m1391", "m2091_satellites", "m2101")
    paths = [example_as_workbook(n, folder / n).rename(folder / f"{n}.xlsx") for n in names]
    paths.append(write_cells(folder / "cells.xlsx"))
    return {
        kind: {path.stem: path for path in saved_by_libreoffice(paths, folder / kind, kind)}
        for kind in FORMATS
    }


@needs_libreoffice
@pytest.mark.parametrize("kind", FORMATS)
def test_studies_survive_libreoffice(resaved, kind):
    for name in resaved[kind].keys() - {"cells"}:
        assert content_of(resaved[kind][name]) == content_of(name)


@needs_libreoffice
@pytest.mark.parametrize("kind", FORMATS)
def test_cells_read_as_they_look(resaved, kind):
    expected = [
        ("01", 2030, "hotspot", True, 1.234, 7),
        ("NO", 2031, "macro", False, 1234, 14),
        ("NA", None, "micro", False, 0.5, 80),
    ]
    assert read(resaved[kind]["cells"], "good") == (expected, [], [])


@needs_libreoffice
@pytest.mark.parametrize("kind", FORMATS)
def test_errors_and_merged_cells_do_not_pass_as_empty(resaved, kind):
    merged, error = read(resaved[kind]["cells"], "bad").problems
    assert "sheet bad, row 3, column region: the cell is merged" in merged
    assert "sheet bad, row 2, column year, value '#DIV/0!'" in error


def test_the_zero_that_stands_in_for_a_formula_is_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, ["A", 2030, "macro", True, "=8*2", 50])
    [problem] = read(tmp_path / "t.xlsx").problems
    assert "row 2, column bit_rate_kbps, value '=8*2': the formula has no stored value" in problem


@needs_libreoffice
def test_an_ods_formula_without_a_value(resaved, tmp_path):
    with (
        zipfile.ZipFile(resaved["ods"]["cells"]) as old,
        zipfile.ZipFile(tmp_path / "t.ods", "w") as new,
    ):
        for name in old.namelist():
            bare = re.sub(
                rb'(table:formula="[^"]*\*1000")[^>]*>.*?</table:table-cell>',
                rb"\1/>",
                old.read(name),
            )
            new.writestr(name, bare)
    [problem] = read(tmp_path / "t.ods", "good").problems
    assert "row 5, column bit_rate_kbps" in problem and "no stored value" in problem


@pytest.mark.parametrize("content", [b"", b"a,b\n1,2\n", b"PK\x03\x04 cut short"])
def test_a_file_that_is_no_workbook(cli, tmp_path, content):
    (tmp_path / "t.xlsx").write_bytes(content)
    status, _, error = cli("check", tmp_path / "t.xlsx")
    assert status == 2 and "t.xlsx: cannot be read as a workbook" in error


def exported(path, sheet):
    return pd.read_excel(path, sheet, header=2, keep_default_na=False, engine="openpyxl")


def test_export_holds_every_table_of_a_sweep(cli, direct, tiny, tmp_path):
    run, path = direct(tiny, "set.ratgs.operators=1,2"), tmp_path / "out.xlsx"
    assert cli("export", "last", path)[0] == 0
    names = openpyxl.load_workbook(path).sheetnames
    assert names[:4] == ["answer", "about", "study", "result"]
    assert {*run.tables, "input_market", "input_ratgs"} <= set(names)
    for table in ("result", "capacity"):
        pd.testing.assert_frame_equal(
            exported(path, table), run.table(table), check_dtype=False, rtol=1e-15
        )
    assert list(exported(path, "input_cells"))[-1] == "area_km2"


def test_export_opens_on_the_answer_and_a_native_chart(cli, direct, tiny, tmp_path):
    run = direct(tiny, "set.ratgs.operators=1,7", "available_mhz=500")
    export(run, tmp_path / "out.xlsx")
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
    assert sheet.title == "answer" and f"{total_mhz(run)[1]:g} MHz" in sheet["A2"].value
    [chart] = sheet._charts
    drawn = [each.val.numRef for part in chart._charts for each in part.series]
    cells = [[cell.value for [cell] in sheet[each.f.split("!")[1]]] for each in drawn]
    cached = [[float(point.v) for point in each.numCache.pt] for each in drawn]
    assert cells == cached == [total_mhz(run), [500, 500]]


def test_export_of_an_analysis(tiny, tmp_path):
    run = sensitivity(tiny, vary="scale.market.users_per_km2", direct=True)
    assert export(run, tmp_path / "out.xlsx") == []
    assert len(exported(tmp_path / "out.xlsx", "result")) == len(run.result) > 0


def test_export_replaces_no_file_unasked(cli, direct, tiny, tmp_path):
    direct(tiny)
    path = tmp_path / "out.xlsx"
    path.write_bytes(b"mine")
    status, _, error = cli("export", "last", path)
    assert (status, path.read_bytes()) == (2, b"mine") and "--force" in error
    assert cli("export", "last", path, "--force")[0] == 0 and zipfile.is_zipfile(path)
    assert cli("export", "last", tmp_path / "out.csv")[0] == 2


def test_export_says_when_a_table_is_too_long(cli, direct, tiny, tmp_path, monkeypatch):
    direct(tiny)
    monkeypatch.setattr(writing, "MOST_ROWS", 31)
    status, _, error = cli("export", "last", tmp_path / "out.xlsx")
    assert status == 0 and "inputs/split is left out: it has 32 rows" in error
    sheet = openpyxl.load_workbook(tmp_path / "out.xlsx")["input_split"]
    assert sheet.max_row == 1 and "32 rows" in sheet["A1"].value


def test_exported_text_stays_text(direct, tiny, tmp_path):
    names = ["=1+1", "+1", "-1", "@SUM(1)", "01", "{=1}", "http://example.org", "<r><f>1</f></r>"]
    market = pd.read_csv(tiny / "market.csv")
    market = pd.concat(market.assign(region=name) for name in names)
    export(direct(tiny, inputs={"market": market}), tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    cells = book["by_region"]["A"][3:]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in names}
    assert not any(
        c.data_type == "f" or c.hyperlink for sheet in book for row in sheet for c in row
    )
