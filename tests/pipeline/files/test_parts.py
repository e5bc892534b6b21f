"""Every row of every named file is read once, by column name, or the reader says why not."""

import datetime

import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from reading_support import read_stated

from specneed.pipeline.schema.tables import REGION_OR_ALL, YEAR_OR_ZERO, Column, Fault, Table

SECONDS = Column("duration_s", unit="s", minimum=0)
TABLE = Table("t", "", (REGION_OR_ALL, YEAR_OR_ZERO, SECONDS))
FRAME = pd.DataFrame(
    {"region": ["01", "NA", "c"], "year": [2030, 2032, 2034], "duration_s": [3.0, 1, 2]}
)
ROWS = sorted(FRAME.itertuples(index=False, name=None))


@pytest.fixture
def read(tmp_path):
    def read(stated, table=TABLE):
        rows, problems, warnings = read_stated(tmp_path, table, stated)[0]
        return problems or (sorted(rows), problems, warnings)

    return read


@pytest.fixture
def write(tmp_path):
    def write(name, frame):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        (frame.to_parquet if "parquet" in name.lower() else frame.to_csv)(path, index=False)

    return write


@pytest.mark.parametrize(
    "rows",
    [
        pa.Table.from_pandas(FRAME.iloc[[2, 0, 1], :2]).append_column("duration_s", [[2.0, 3, 1]]),
        pa.Table.from_pandas(FRAME.iloc[[2, 0, 1]].set_index("region", append=True)),
        pa.Table.from_pandas(
            FRAME.drop(columns="year").set_axis(pd.RangeIndex(2030, 2036, 2, name="year"))
        ),
        pa.table(FRAME).add_column(0, "#note", [[1, 2, 3]]).add_column(2, "#note", [list("abc")]),
        pa.table(FRAME.assign(row=1, __null_dask_index__=2)),
    ],
)
def test_parquet_columns_go_by_name(read, tmp_path, rows):
    pq.write_table(rows, tmp_path / "t.parquet")
    assert read("t.parquet") == (ROWS, [], [])


def test_an_index_that_no_longer_fits_is_refused(read, tmp_path):
    frame = FRAME.drop(columns="year").set_axis(pd.RangeIndex(2030, 2036, 2, name="year"))
    pq.write_table(pa.Table.from_pandas(frame).slice(1), tmp_path / "t.parquet")
    assert "its index year" in read("t.parquet")[0]


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_folders_and_patterns_reach_every_file(read, write, tmp_path, kind):
    for at, name in enumerate((f"m/x.{kind}", f"m/a/y.{kind.upper()}", f"m/a/b/z.{kind}")):
        write(name, FRAME[at : at + 1])
    for name in ("_tmp", ".old", "_temporary/0", "~$x", "._x"):
        write(f"m/{name}.{kind}", FRAME)
    (tmp_path / "m/README.md").touch()
    for stated in ("m", "m/", f"m/**/*.{kind}", f"'**/?.{kind}'"):
        assert read(stated) == (ROWS, [], [])
    assert read(f"m/*/*.{kind}")[0] == ROWS[1:2]
    assert read(f"m/_t*.{kind}")[0] == ROWS
    assert "named twice" in read(f"[m, m/x.{kind}]")[0]


def test_a_pattern_takes_the_folders_that_it_names(read, write):
    write("m/june.parquet", FRAME[:1])
    write("m/july.parquet/part.0.parquet", FRAME[1:])
    write("m/_old.parquet/part.0.parquet", FRAME)
    assert read("m/*.parquet") == read("m/**/*.parquet") == read("m/**") == (ROWS, [], [])


def test_a_name_that_looks_like_a_pattern(read, write):
    write("t[1].csv", FRAME)
    write("t1.csv", FRAME[:1])
    assert read("'t[1].csv'") == (ROWS, [], [])


def test_a_folder_names_the_tables_that_it_leaves_out(read, write):
    write("m/a.parquet", FRAME[:2])
    write("m/b.csv", FRAME[2:])
    write("m/c.json", FRAME[2:])
    rows, _, [warning] = read("m")
    assert rows == ROWS[:2] and "left out b.csv, c.json" in warning
    assert read("[m/**/*.parquet, m/**/*.csv]") == (ROWS, [], [])


def test_hive_keys_are_columns(read, write, tmp_path):
    frame = FRAME.replace("c", "a b/c")
    frame.to_parquet(tmp_path / "m", partition_cols=["year", "region"], index=False)
    expected = sorted(frame.itertuples(index=False, name=None))
    assert read("m") == read("m/*/*/*.parquet") == (expected, [], [])
    assert read("m/year=2030") == (ROWS[:1], [], [])
    write("n/year=2030/a.csv", FRAME[:1])
    assert read("n") == (ROWS[:1], [], [])
    write("n/year=2030/b.csv", FRAME[1:2])
    assert "its folder says 2030" in read("n")[0]


def test_parts_with_different_columns_are_refused(read, write):
    write("m/a.csv", FRAME[:2])
    write("m/b.csv", FRAME[2:].drop(columns="region"))
    assert read("m") == [
        "m/b.csv, column region: lacks this column, which m/a.csv has;"
        " give all parts the same columns"
    ]


def test_rules_see_the_whole_table(read, write):
    def adds_up(frame):
        yield Fault(frame["duration_s"] * 0 + frame["duration_s"].sum() != 6, "duration_s", "not 6")

    write("a.csv", FRAME[:2])
    write("b.csv", FRAME[2:])
    table = Table("t", "", TABLE.columns, rules=(adds_up,))
    assert read("[a.csv, b.csv]", table) == (ROWS, [], [])
    assert "not 6" in read("a.csv", table)[0]


def sheets(path, **by_name):
    """A name that ends in _ is hidden, and the others hold the new rows."""
    book = openpyxl.Workbook()
    book.active.title = "intro"
    for name, rows in by_name.items():
        sheet = book.create_sheet(name.replace("hash_", "#").rstrip("_"))
        sheet.sheet_state = "hidden" if name.endswith("_") else "visible"
        for row in (list(FRAME), *rows):
            sheet.append(row)
    book.save(path)


def test_hidden_and_own_sheets(read, tmp_path):
    sheets(tmp_path / "t.xlsx", hash_t=ROWS[:1], new=ROWS)
    assert read("t.xlsx") == (ROWS, [], [])
    sheets(tmp_path / "t.xlsx", t_=ROWS[:1], new=ROWS)
    assert read("t.xlsx") == (ROWS, [], ["t.xlsx: read the sheet new, not the hidden t"])
    for name in ("t", "old"):
        sheets(tmp_path / "t.xlsx", **{f"{name}_": ROWS})
        rows, _, [warning] = read("t.xlsx")
        assert rows == ROWS and "though it is hidden" in warning


@pytest.mark.parametrize("kind", ["manual", "array", "array from a column of notes"])
def test_formulas_that_were_never_calculated(read, tmp_path, kind):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["region", "#note", "duration_s"])
        sheet.write_column(1, 0, ["a", "b"])
        if kind == "manual":
            book.set_calc_mode("manual")
            sheet.write_column(1, 2, ["=1+1", "=2+2"])
        else:
            sheet.write_array_formula("C2:C3" if kind == "array" else "B2:C3", "{=ROW(A1:A2)}")
    assert ["no stored value" in each for each in read("t.xlsx")] == [True, True]


def test_values_of_a_workbook_in_manual_mode_are_doubted(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "t.xlsx") as book:
        book.set_calc_mode("manual")
        sheet = book.add_worksheet()
        sheet.write(0, 0, "duration_s")
        sheet.write_formula(1, 0, "=1+1", None, 2)
    rows, _, [warning] = read("t.xlsx")
    assert rows == [("all", 0, 2)] and "only on request" in warning


@pytest.mark.parametrize("header", ["duration_s", "duration_min"])
def test_durations_state_their_own_unit(read, write, tmp_path, header):
    lengths = [datetime.timedelta(seconds=330), datetime.timedelta(hours=26, seconds=0.5)]
    frame = pd.DataFrame({"region": ["a", "b"], header: lengths})
    write("t.parquet", frame)
    write("pandas.csv", frame)
    write("clock.csv", frame.assign(**{header: ["0:05:30", "26:00:00.5"]}))
    write("iso.csv", frame.assign(**{header: ["PT5M30S", "P1DT2H0.5S"]}))
    book = openpyxl.Workbook()
    for row in (list(frame), ["a", datetime.time(0, 5, 30)], ["b", lengths[1]]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    for name in ("t.parquet", "pandas.csv", "clock.csv", "iso.csv", "t.xlsx"):
        assert read(name) == ([("a", 0, 330), ("b", 0, 93_600.5)], [], [])
    write("t.csv", frame.assign(**{header: ["0:05:30", "5:30"]}))
    [problem] = read("t.csv")
    assert "row 3" in problem
