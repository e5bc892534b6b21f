"""Surveys an .xlsx sheet for percent formats, errors and formulas without a value."""

import posixpath
import zipfile
from functools import cache

from specneed.pipeline.files.workbooks.archive import elements, scan
from specneed.pipeline.files.workbooks.cells import (
    ERROR,
    NO_VALUE,
    PERCENT,
    Cell,
    Place,
    Survey,
    look_of,
)

WORKBOOK = "xl/workbook.xml"
_DIGITS = "0123456789"


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, tuple[str, bool]]:
    """The part that holds each worksheet, and whether it is hidden."""
    targets = {
        link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"])).lstrip("/")
        for _, link in elements(archive, "xl/_rels/workbook.xml.rels")
        if link.get("Type", "").endswith("/worksheet")
    }
    return {
        sheet["name"]: (targets[value], sheet.get("state", "visible") != "visible")
        for tag, sheet in elements(archive, WORKBOOK)
        for key, value in sheet.items()
        if tag == "sheet" and key.endswith(":id") and value in targets
    }


def _looks(archive: zipfile.ZipFile) -> dict[str, int]:
    """By the index of a cell's style."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    formats = {"9": PERCENT, "10": PERCENT}  # built in
    looks: dict[str, int] = {}
    section = ""
    for tag, values in elements(archive, "xl/styles.xml"):
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            formats[values["numFmtId"]] = look_of(values.get("formatCode", ""))
        elif (section, tag) == ("cellXfs", "xf"):
            looks[str(len(looks))] = formats.get(values.get("numFmtId", ""), 0)
    return looks


@cache
def _column(letters: str) -> int:
    return sum((ord(each) - 64) * 26**n for n, each in enumerate(reversed(letters.upper()))) - 1


def _place(reference: str) -> Place:
    letters = reference.rstrip(_DIGITS)
    return int(reference[len(letters) :]) - 1, _column(letters[:4])


class _Scanner:
    def __init__(self, looks: dict[str, int], calculation: dict[str, str]) -> None:
        self.survey = Survey()
        self._is_manual = calculation.get("calcMode") == "manual"
        self._looks = looks
        # Programs that cannot calculate store 0. They ask for a calculation on opening, or say
        # that none was made on saving.
        awaits_calculation = calculation.get("fullCalcOnLoad") in ("1", "true") or (
            self._is_manual and calculation.get("calcOnSave") in ("0", "false")
        )
        self._placeholders = ("", "0") if awaits_calculation else ()
        self._row = self._column = -1
        self._cell: dict[str, str] = {}
        self._texts: dict[str, str] = {}  # of the cell's formula, value and inline string
        self._within = ""
        self._array = ""  # the cells that the cell's formula fills

    def start(self, tag: str, values: dict[str, str]) -> None:
        if tag == "c":
            self._cell, self._texts = values, {}
            if "r" in values:
                self._row, self._column = _place(values["r"])
            else:
                self._column += 1
        elif tag in ("v", "f", "is"):
            self._within, self._texts[tag] = tag, ""
            if tag == "f":
                self._array = values.get("ref", "") if values.get("t") == "array" else ""
                self.survey.is_manual = self._is_manual
        elif tag == "row":
            self._row, self._column = int(values.get("r", self._row + 2)) - 1, -1
        elif tag == "mergeCell":
            first, _, last = values["ref"].partition(":")
            self.survey.merged.append((_place(first), _place(last or first)))

    def text(self, text: str) -> None:
        if self._within:
            self._texts[self._within] += text[:100]

    def end(self, tag: str) -> None:
        self._within = ""
        if tag != "c" or not self._texts:
            return
        place, kind, value = (self._row, self._column), self._cell.get("t"), self._texts.get("v")
        self.survey.reach(*place)
        if kind == "e":
            self.survey.faults[place] = Cell(value or "#", fault=ERROR)
        elif "f" in self._texts and "is" not in self._texts and self._is_missing(value, kind):
            self.survey.faults[place] = Cell(f"={self._texts['f']}", fault=NO_VALUE)
            if last := self._array.partition(":")[2]:
                self.survey.reach(*_place(last))
                self.survey.uncalculated.append((place, _place(last), self.survey.faults[place]))
        elif look := self._looks.get(self._cell.get("s", "0")):
            self.survey.looks[place] = look

    def _is_missing(self, value: str | None, kind: str | None) -> bool:
        return value is None or value in self._placeholders or (not value and kind != "str")


def survey_xlsx(archive: zipfile.ZipFile, sheet: str) -> Survey:
    calculation = dict(elements(archive, WORKBOOK)).get("calcPr", {})
    scanner = _Scanner(_looks(archive), calculation)
    scan(archive, sheet_parts(archive)[sheet][0], scanner.start, scanner.end, scanner.text)
    return scanner.survey
