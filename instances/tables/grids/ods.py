"""Surveys the sheets of an OpenDocument workbook."""

import io
import re
from xml.etree.ElementTree import Element, iterparse

from .cells import DOUBTFUL_ZERO, NO_STORED_VALUE, Grid, duration, failed_formula
from .number_formats import labelling
from .surveyed import Mark, Survey, check_cells, surveyed_sheets
from .workbook import Package, Span, sheet_place

_TABLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "text")
)
_TIME = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")


def read_ods(package: Package) -> list[Grid]:
    """The workbook's sheets. calamine loads them all at once, so the limit is on their sum."""
    surveys: dict[str, Survey] = {}
    survey, top, place = Survey(), 0, package.name
    for event, element in iterparse(io.BytesIO(package.part("content.xml")), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            name = element.get(f"{_TABLE}name", "")
            survey, top, place = surveys.setdefault(name, Survey()), 0, sheet_place(package.name, name)
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            rows = range(top, top + int(element.get(f"{_TABLE}number-rows-repeated", 1)))
            _survey_row(element, rows, survey, place)
            top = rows.stop
            element.clear()
    check_cells(sum(each.height * each.width for each in surveys.values()), package.name)
    return surveyed_sheets(package, {name: lambda each=each: each for name, each in surveys.items()})


def _survey_row(row: Element, rows: range, survey: Survey, place: str) -> None:
    left = 0
    for cell in row:
        columns = range(left, left + int(cell.get(f"{_TABLE}number-columns-repeated", 1)))
        left = columns.stop
        if len(cell) or f"{_OFFICE}value-type" in cell.attrib or f"{_TABLE}formula" in cell.attrib:
            survey.note(rows, columns, mark := _mark(cell), place)
            survey.has_computed |= f"{_TABLE}formula" in cell.attrib and mark not in (DOUBTFUL_ZERO, NO_STORED_VALUE)
        if (spanned := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
            survey.spans.append(Span(columns.start, rows.start + 1, rows.start + spanned))


def _mark(cell: Element) -> Mark | None:
    """The file holds each cell as it was shown, too, and so with its unit or its leading zeros."""
    kind = cell.get(f"{_OFFICE}value-type")
    text = "".join(text for line in cell.iterfind(f"{_TEXT}p") for text in line.itertext())
    if formula := cell.get(f"{_TABLE}formula"):
        if _ERROR.fullmatch(text):
            return failed_formula(text)
        if not text and not kind and '""' not in formula:
            return NO_STORED_VALUE
        if cell.get(f"{_OFFICE}value") in ("0", "0.0"):
            return DOUBTFUL_ZERO
    if kind == "time" and (time := _TIME.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
        days, hours, minutes, seconds = map(float, time.groups("0"))
        shows_hours_only = text.startswith((f"{hours:.0f}:{minutes:02.0f}", f"{hours:02.0f}:{minutes:02.0f}"))
        shows_seconds = text.count(":") != 1 or not shows_hours_only
        return duration(((days * 24 + hours) * 60 + minutes) * 60 + seconds, shows_seconds=shows_seconds)
    if kind != "float" or not text:
        return None
    if re.fullmatch(r"0\d+", text):
        return text
    words = re.sub(r"^[^\w]*[\d.,\s']*(E[+-]\d+)?", "", text)
    return labelling(words) if words else None
