"""Ordinary files give the rows of the clean one; ambiguous ones say so."""

import bz2
import csv
import gzip
import io
import lzma
import zipfile

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from reading_support import TABLE, read, read_text

from specneed.flows.methods.registry import METHODS, find_method
from specneed.pipeline.files.parsing.sources import Input
from specneed.pipeline.files.parsing.units import other_units
from specneed.pipeline.files.text import delimited
from specneed.pipeline.schema.tables import Column

CLEAN = (
    "region,year,layer,multicast,bit_rate_kbps,coverage_pct\n"
    "Минск,2030,hotspot,true,1234.5,80\n"
    "NA,2031,macro,false,16,7.5\n"
)
ROWS = [("Минск", 2030, "hotspot", True, 1234.5, 80), ("NA", 2031, "macro", False, 16, 7.5)]
SEMICOLONS = CLEAN.replace(",", ";")
HEAD = "layer;bit_rate_kbps;coverage_pct\n"
FORMS = {
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": CLEAN.replace("1234.5", '"1234,5"').replace("7.5", '"7,5"'),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "thousands points": SEMICOLONS.replace(".", ",").replace("1234", "1.234"),
    "thousands spaces": SEMICOLONS.replace(".", ",").replace("1234", "1\xa0234"),
    "thousands apostrophes": SEMICOLONS.replace("1234", "1'234"),
    "title": 'Forecast; 2030, "draft"\n\nregion,Belarus\n' + CLEAN,
    "empty rows": CLEAN.replace("\nNA", "\n\n,,,,,\n   \nNA") + "\n,,,,,\n",
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "separator after the data only": CLEAN.replace("80\n", "80,\n"),
    "column order": "".join(",".join(line.split(",")[::-1]) + "\n" for line in CLEAN.splitlines()),
    "spaces": CLEAN.replace(",", " , "),
    "quotes after spaces": CLEAN.replace(",hotspot", ', "hotspot"').replace("Минск", '"Минск"'),
    "header words": CLEAN.replace("bit_rate_kbps", "Bit Rate (kbit/s)")
    .replace("coverage_pct", "Coverage %")
    .replace("region", " REGION "),
    "labels": CLEAN.replace("hotspot,true", "Hot spot,Yes").replace("macro,false", "MACRO,НЕТ"),
    "percent signs": CLEAN.replace("80", "80%").replace("7.5", "7.5 %"),
    "year with a point": CLEAN.replace("2030", "2030.0"),
    "megabits": CLEAN.replace("kbps", "mbps").replace("1234.5", "1.2345").replace("16", "0.016"),
    "fractions": CLEAN.replace("_pct", "_fraction").replace("80", "0.8").replace("7.5", "7.5%"),
    "own column": CLEAN.replace("region,", "# remark,region,")
    .replace("Минск", '"two\nlines",Минск')
    .replace("NA", ",NA"),
}


@pytest.mark.parametrize("form", FORMS)
def test_ordinary_forms(tmp_path, form):
    assert read_text(tmp_path, FORMS[form]) == (ROWS, [], [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_setting_and_beats_one(tmp_path, encoding):
    assert read_text(tmp_path, CLEAN.encode(encoding), encoding="cp1252") == (ROWS, [], [])


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Минск", "cp1251"),
        ("г. Уфа", "cp1251"),
        ("ЦФО", "cp1251"),
        ("Île-de-France", "cp1252"),
        ("São Tomé", "cp1252"),
        ("Größe", "cp1252"),
    ],
)
def test_a_code_page_is_guessed_aloud(tmp_path, name, page):
    content = CLEAN.replace("Минск", name).encode(page)
    rows, problems, [warning] = read_text(tmp_path, content)
    assert (rows[0][0], problems) == (name, [])
    assert page in warning and "read.encoding" in warning
    assert read_text(tmp_path, content, encoding=page) == (rows, [], [])


def test_a_stray_byte_in_utf8_is_located(tmp_path):
    [problem] = read_text(tmp_path, CLEAN.encode().replace(b"NA", b"N\xe9")).problems
    assert "row 3" in problem and "not valid UTF-8" in problem


def _zipped(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("t.csv", content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("name", "pack"),
    [
        ("t.csv.gz", gzip.compress),
        ("t.csv.bz2", bz2.compress),
        ("t.CSV.XZ", lzma.compress),
        ("t.csv.zst", lambda content: pa.compress(content, "zstd", asbytes=True)),
        ("t.zip", _zipped),
    ],
)
def test_compressed_files(tmp_path, name, pack):
    packed = pack(CLEAN.encode())
    assert read_text(tmp_path, packed, name) == (ROWS, [], [])
    assert "cannot be unpacked" in read_text(tmp_path, packed[:-15], name).problems[0]


def test_names_stay_as_they_are(tmp_path):
    names = ["NA", "NO", "01", "1.0", "null", "=1+1", "St. Louis", "Минск"]
    text = "region;" + HEAD + "".join(f"{name};macro;1;50\n" for name in names)
    assert [row[0] for row in read_text(tmp_path, text).rows] == names


def test_accents_from_macos_are_joined(tmp_path):
    assert read_text(tmp_path, CLEAN.replace("NA", "Ce\u0301u")).rows[1][0] == "C\xe9u"


@pytest.mark.parametrize(
    ("text", "point", "comma"), [("1,234", 1234, 1.234), ("1.234", 1.234, 1234)]
)
def test_an_ambiguous_number_needs_the_setting(tmp_path, text, point, comma):
    content = f"{HEAD}macro;{text};50\n"
    [problem] = read_text(tmp_path, content).problems
    assert f"row 2, column bit_rate_kbps, value '{text}'" in problem and "read.decimal" in problem
    for mark, expected in (("point", point), ("comma", comma)):
        rows, *messages = read_text(tmp_path, content, decimal=mark)
        assert (rows[0][4], messages) == (expected, [[], []])


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(delimited, "CHARACTERS_PER_BLOCK", 50)
    monkeypatch.setattr(delimited, "MOST_ROWS_ABOVE_HEADER", 2)


@pytest.mark.parametrize(("last", "expected"), [("0,5", 1234), ("0.5", 1.234)])
def test_the_last_row_settles_the_first(tmp_path, small_blocks, last, expected):
    content = HEAD + "macro;1.234;50\n" + "macro;1;50\n" * 30 + f"macro;{last};50\n"
    rows, problems, warnings = read_text(tmp_path, content)
    assert (rows[0][4], rows[-1][4], problems) == (expected, 0.5, [])
    assert ["row 33 has 0,5" in each for each in warnings] == [True] * (expected == 1234)


def test_two_decimal_marks_are_refused(tmp_path, small_blocks):
    content = HEAD + "macro;0.5;50\n" + "macro;1;50\n" * 30 + "macro;2;7,5\n"
    [problem] = read_text(tmp_path, content).problems
    assert "row 33, column coverage_pct" in problem and "row 2 has 0.5" in problem


def test_rows_count_as_in_a_spreadsheet(tmp_path, small_blocks):
    body = '"a\nb";macro;1;50\n\n' * 10 + "c;macro;-1;50\n"
    [problem] = read_text(tmp_path, f"Title\nregion;{HEAD}{body}").problems
    assert problem.startswith("t.csv, row 23, column bit_rate_kbps, value '-1'")


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("region", "regoin", "did you mean 'region'"),
        ("year", "Forecast year", "did you mean 'year'"),
        ("bit_rate_kbps", "bit_rate", "rename it to 'bit_rate_kbps'"),
        ("bit_rate_kbps", "bit_rate_MBps", "the column is missing"),
        ("bit_rate_kbps", "bit_rate_mhz", "the column is missing"),
        ("multicast", "Layer", "given twice"),
        ("1234.5", "1234,5", "the header has 6 cells, and this row 7"),
        (",7.5", "", "the header has 6 cells, and this row 5"),
        ("1234.5", '"1,23,4"', "write a number"),
        ("1234.5", "1_000", "write a number"),
        ("1234.5", "10²", "write a number"),
        ("1234.5", "nan", "write a number"),
        ("1234.5", "1e999", "finite"),
        ("1234.5", "5%", "not a percentage"),
        ("2030", "2030.5", "whole number"),
        ("true", "maybe", "true or false"),
        ("NA", "#N/A", "spreadsheet's error"),
        ("NA", "N\x00A", "control character"),
        ("Минск", '"Минск', "a quote is out of place"),
        ("region,", "X,2030,macro,true,1,50\nregion,", "looks like data"),
        (CLEAN, "", "is empty"),
        (CLEAN, "a,b\n1,2\n", "Headers found in row 1: 'a', 'b'"),
    ],
)
def test_what_cannot_be_read_is_named(tmp_path, old, new, said):
    assert said in read_text(tmp_path, CLEAN.replace(old, new)).problems[0]


def test_two_open_quotes_do_not_swallow_a_row(tmp_path):
    content = CLEAN.replace("Минск", '"Минск').replace("NA", '"NA')
    assert "a quote is out of place" in read_text(tmp_path, content).problems[0]


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (f"a;b;{HEAD}x;y;macro;1;50\n", "unknown columns a, b"),
        (f";{HEAD}x;macro;1;50\n", "number 1 (no header)"),
        (f"{HEAD}macro;1;0.8\nmicro;1;1\n", "look like fractions"),
        (f"{HEAD}macro;1;80%\nmicro;1;0.2\n", "row 3, column coverage_pct, value '0.2'"),
        (f"region;{HEAD}Oslo;macro;1;50\noslo.;macro;1;50\n", "count as two"),
        (f"region;{HEAD}Oslo;macro;1;50\nTotal;macro;1;50\n", "if it sums the others"),
    ],
)
def test_doubts_get_one_warning(tmp_path, content, said):
    _, problems, [warning] = read_text(tmp_path, content)
    assert not problems and said in warning


def test_numbered_names_raise_no_doubt(tmp_path):
    content = f"region;{HEAD}r_1_12;macro;1;50\nr_11_2;macro;1;50\n"
    assert read_text(tmp_path, content).warnings == []


def test_small_percentages_with_their_sign_raise_no_doubt(tmp_path):
    rows, *messages = read_text(tmp_path, f"{HEAD}macro;1;0,8%\n")
    assert (rows[0][5], messages) == (0.8, [[], []])


@pytest.mark.parametrize(
    ("own", "other", "factor"),
    [
        ("sessions_per_hour", "sessions_per_s", 3600),
        ("duration_s", "duration_min", 60),
        ("delay_s", "delay_ms", 0.001),
        ("users_per_km2", "users_per_m2", 1e6),
        ("area_km2", "area_ha", 0.01),
        ("min_deployment_mhz", "min_deployment_khz", 0.001),
        ("capability_kbps_mhz", "capability_bps_mhz", 0.001),
        ("capability_kbps_mhz", "capability_kbps_khz", 1000),
        ("packet_mean_bits", "packet_mean_bytes", 8),
        ("pb_per_month", "tb_per_month", 0.001),
        ("eb_per_year", "pb_per_month", 0.012),
        ("gb_per_subscriber_month", "gb_per_subscriber_year", 1 / 12),
        ("from_year", "from_month", None),
        ("busy_hour_pct", "busy_minute_pct", None),
        ("sessions_per_hour", "sessions_per_day", None),
    ],
)
def test_units(own, other, factor):
    factors = {name: float(by) for name, by in other_units(Column(own, unit="some"))}
    assert factors.get(other) == factor


def test_only_a_linear_unit_is_converted():
    assert not [*other_units(Column("level_per_mhz", unit="dBm/MHz")), *other_units(Column("k_m"))]


@pytest.mark.parametrize("method", METHODS)
def test_no_header_could_mean_two_columns(method):
    for table in find_method(method).inputs:
        names = [name for c in table.columns for name in {c.name, *dict(other_units(c))}]
        assert len(names) == len(set(names))


def test_frames_and_parquet_get_the_same_headers(tmp_path):
    frame = pd.DataFrame(
        {
            "Region": ["Минск", None, "NA"],
            "Year": [2030.0, float("nan"), 2031.0],
            "layer": pd.Categorical(["Hot spot", None, "macro"]),
            "multicast": [True, None, False],
            "bit_rate_bps": [1_234_500, None, 16_000],
            "Coverage (%)": ["80%", None, "7.5"],
        }
    )
    frame.to_parquet(tmp_path / "t.parquet")
    assert read(tmp_path / "t.parquet") == (ROWS, [], [])
    frame["Coverage (%)"] = ["80%", None, 7.5]
    assert read(Input.of_frame("t", frame.set_index("Region"))) == (ROWS, [], [])


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        (float("nan"), "give a value"),
        (True, "write a number"),
        (pd.Timedelta(seconds=5), "write a number"),
        ([1], "has the type list"),
    ],
)
def test_a_frame_cell_of_another_type_is_no_number(cell, said):
    frame = pd.DataFrame({"layer": ["macro"], "bit_rate_kbps": [cell], "coverage_pct": [50]})
    [problem] = read(Input.of_frame("t", frame)).problems
    assert said in problem


def test_a_later_parquet_format_is_refused(tmp_path):
    schema = TABLE.schema.with_metadata({"specneed.format_version": "2"})
    pq.write_table(schema.empty_table(), tmp_path / "t.parquet")
    assert "upgrade specneed" in read(tmp_path / "t.parquet").problems[0]


NAMES = st.text('abНЯё01,;"=- \n', min_size=1, max_size=8).filter(lambda name: name == name.strip())
ROW = st.tuples(
    NAMES,
    st.integers(1990, 2100),
    st.sampled_from(TABLE.by_name["layer"].choices),
    st.booleans(),
    st.integers(0, 10**10).map(lambda thousandths: thousandths / 1000),
    st.integers(0, 1000).map(lambda tenths: tenths / 10),
)


@settings(max_examples=120, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    rows=st.lists(ROW, min_size=1, max_size=12),
    order=st.permutations(range(6)),
    delimiter=st.sampled_from(",;\t"),
    marks=st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), ("\u202f", ",")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    line_end=st.sampled_from(["\n", "\r\n"]),
    title=st.booleans(),
)
def test_round_trip(
    tmp_path, small_blocks, rows, order, delimiter, marks, encoding, quoting, line_end, title
):
    def written(number, decimals):
        return f"{number:,.{decimals}f}".translate({ord(","): marks[0], ord("."): marks[1]})

    lines = [[name.upper() for name in TABLE.by_name]]
    for name, year, layer, flag, rate, share in rows:
        lines.append([name, year, layer.title(), flag, written(rate, 3), written(share, 1) + "%"])
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, quoting=quoting, lineterminator=line_end)
    writer.writerows([["A title"]] * title + [[line[at] for at in order] for line in lines])
    assert read_text(tmp_path, text.getvalue().encode(encoding))[:2] == (rows, [])
