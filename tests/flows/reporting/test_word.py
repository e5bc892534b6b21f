"""The Word file, as python-docx and LibreOffice read it; and the charts as files."""

import os
import re
import shutil
import subprocess
import zipfile
from xml.etree import ElementTree

import docx
import matplotlib
import pandas as pd
import pytest
from docx.shared import Mm, Pt
from matplotlib.colors import to_hex
from PIL import Image

from specneed.flows import report

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def texts(document, style):
    paragraphs = (each for each in document.paragraphs if each.style.name == style)
    return ["".join(t.text for t in each._p.iter(f"{W}t")) for each in paragraphs]


def rows(document):
    return [[cell.text for cell in row.cells] for table in document.tables for row in table.rows]


def test_a_minus_cannot_be_parted_from_its_figure(direct, tmp_path):
    study = {"method": "sm1046", "reference": "a", "title": "From -3 (-4.5) in 1545-1555 MHz"}
    system = {"system": "a", "bandwidth_mhz": 1, "area_km2": 1, "traffic_kbps": 1}
    run = direct(study, inputs={"systems": pd.DataFrame([system])})
    document = docx.Document(report(run, tmp_path / "paper.docx"))
    assert texts(document, "Title") == ["From −3 (−4.5) in 1545-1555 MHz"]


def test_word_has_headings_numbered_captions_tables_figures_and_an_annex(direct, tmp_path):
    run = direct("m1768", "set.ratgs.ratg2.guard_band_mhz=5")
    document = docx.Document(report(run, tmp_path / "paper.docx"))
    headings = texts(document, "Heading 1")
    assert (headings[0], headings[-1]) == ("The answer", "Annex: parameters and sources")
    assert run.answer in texts(document, "Normal")
    totals = run.result.query("year == 2033")["spectrum_mhz"]
    assert ["2033", *(f"{each:.0f}" for each in totals)] in rows(document)
    for kind in ("Figure", "Table"):
        found = (re.match(rf"{kind} (\d+)\. ", text) for text in texts(document, "Caption"))
        numbers = [int(each[1]) for each in found if each]
        assert numbers == list(range(1, document.element.xml.count(f"SEQ {kind}") + 1))
        assert len(numbers) > 3
    for shape in document.inline_shapes:
        image = document.part.related_parts[shape._inline.xpath(".//a:blip/@r:embed")[0]].image
        assert image.px_width / shape.width.inches >= 300
    origins = {row[0]: row[3] for row in rows(document) if len(row) == 5}
    assert (origins["ratgs"], origins["cells"]) == ("default, edited", "default")
    assert ["channel_kbps", "16 kbit/s"] in [row[1:3] for row in rows(document)]


@pytest.fixture
def template(tmp_path):
    """A .dotx with a header and a font of its own, and without most of the styles that are used."""
    document = docx.Document()
    document.add_paragraph("Text of an old paper")
    document.sections[0].header.paragraphs[0].text = "Working Party 5D"
    document.sections[0].page_width = Mm(200)
    document.styles["Heading 1"].font.size = Pt(19)
    for name in ("Caption", "Table Grid", "List Bullet", "Heading 2", "Subtitle"):
        document.styles[name].delete()
    document.save(tmp_path / "plain.docx")
    with (
        zipfile.ZipFile(tmp_path / "plain.docx") as plain,
        zipfile.ZipFile(tmp_path / "house.dotx", "w") as house,
    ):
        for name in plain.namelist():
            house.writestr(name, plain.read(name).replace(b"document.main+", b"template.main+"))
    return tmp_path / "house.dotx"


def test_libreoffice_opens_it_with_a_template_and_users_text_as_text(hostile, template, tmp_path):
    run, hostile_texts = hostile
    path = report(run, tmp_path / "paper.docx", template=template)
    document = docx.Document(path)
    assert document.styles["Heading 1"].font.size == Pt(19)
    assert document.sections[0].header.paragraphs[0].text == "Working Party 5D"
    assert "Text of an old paper" not in texts(document, "Normal")
    assert texts(document, "Heading 2")[0] == "Inputs and their sources"
    page = document.sections[0]
    room = page.page_width - page.left_margin - page.right_margin
    assert max(sum(c.width for c in table.columns) for table in document.tables) <= room * 1.01
    if not (soffice := shutil.which("soffice")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("no LibreOffice is found")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [soffice, profile, "--headless", "--convert-to", "fodt", "--outdir", tmp_path, path]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    opened = ElementTree.parse(tmp_path / "paper.fodt")
    assert set(hostile_texts) <= {"".join(each.itertext()) for each in opened.findall(".//{*}p")}
    headings = ["".join(each.itertext()) for each in opened.findall(".//{*}h")]
    assert {"The answer", "Provenance"} <= set(headings)
    assert len(opened.findall(".//{*}table")) == len(document.tables)
    assert len(opened.findall(".//{*}image")) == len(document.inline_shapes) > 3


def test_no_work_of_the_user_is_written_over(cli, direct, template, tmp_path):
    direct("sm1046")
    paper = tmp_path / "paper.docx"
    assert cli("report", "last", "-o", paper)[0] == cli("report", "last", "-o", paper)[0] == 0
    edited = docx.Document(paper)
    edited.core_properties.last_modified_by = "an editor"
    edited.save(paper)
    before = paper.read_bytes()
    for arguments, remedy in {
        (): "--force",
        ("--force", "--template", paper): "is the template",
        ("--force", "--template", __file__): "no .docx or .dotx",
        ("--force", "--template", tmp_path / "absent.docx"): "cannot be the template",
    }.items():
        status, _, error = cli("report", "last", "-o", paper, *arguments)
        assert (status, remedy in error, paper.read_bytes()) == (2, True, before)
    assert cli("report", "last", "--template", template)[0] == 2
    assert cli("report", "last", "-o", paper, "--force")[0] == 0


def test_each_chart_comes_as_svg_png_and_its_data(cli, direct, market_in, tiny, tmp_path):
    run = direct(tiny, inputs={"market": market_in(["=1+1", "../b"])})
    assert cli("charts", "last", "-o", tmp_path / "out")[0] == 0
    files = sorted((tmp_path / "out").iterdir())
    assert [path.suffix for path in files] == [".csv", ".png", ".svg"] * len(run.charts())
    assert ElementTree.parse(files[2]).getroot().tag.endswith("}svg")
    with Image.open(files[1]) as picture:
        assert picture.width > 1500
    (regions,) = (
        pd.read_csv(p, index_col=0) for p in files if re.search(r"by-region.*csv", p.name)
    )
    totals = run.table("by_region").query("scope == 'total'").set_index("region")["spectrum_mhz"]
    assert regions.sum(axis=1).to_dict() == {"'=1+1": totals["=1+1"], "../b": totals["../b"]}


def test_one_colour_has_one_meaning_and_grey_print_tells_series_apart(direct):
    before, meanings = dict(matplotlib.rcParams.copy()), set()
    for figure in direct("m1768").charts().values():
        bars = [each for each in figure.axes[0].containers if not each.get_label().startswith("_")]
        named = [each for each in bars if each.get_label()]
        meanings |= {(b.get_label().lower(), to_hex(b[0].get_facecolor())) for b in named}
        assert len({each[0].get_hatch() for each in named}) == len(named)
    names, colours = zip(*meanings, strict=True)
    assert len(set(names)) == len(set(colours)) == len(meanings) > 8
    assert dict(matplotlib.rcParams.copy()) == before
