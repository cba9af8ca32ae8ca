"""Reads a CSV file, whatever separates its fields."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from operator import itemgetter

from ...errors import Fault, InputError
from .cells import BLANKS, Cell, Rows, failed_formula
from .escaping import SPREADSHEET_ERRORS, unescape_csv
from .printed import with_tabs, without_rules

_SEPARATORS = ",;\t|"
_ROWS_SAMPLED = 100
_SURELY_A_HEADER = 3  # known headers in one row
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_DECLARATION = re.compile(r'\A\s*"?sep=([^\n])"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_MARKED_TEXT = re.compile(r'="([^"]+)"')  # how exports keep the zeros of 007 from a spreadsheet
_QUOTE_REMEDY = 'Close the quotation mark, or delete it. Inside quotes, write " as "".'


class Delimited:
    """The text of a CSV file, as a `Grid`. The separator is the one that gives a row of the most known headers."""

    separator: str | None

    def __init__(self, text: str, name: str, is_header: Callable[[str], bool]) -> None:
        self.name = self.place = name
        self._text = text = without_rules(text)
        self._has_marks = any(mark in text for mark in ("'", '="', "#"))
        if declared := _DECLARATION.match(text):
            self._text = "\n" * declared[0].count("\n") + text[declared.end() :]
        if declared and declared[1] in _SEPARATORS:
            self.separator = declared[1]
        else:
            fits = {separator: self._fit(separator, is_header) for separator in _SEPARATORS}
            self.separator = max(fits, key=fits.__getitem__)
            if fits[self.separator][0] < 2 and (columns := with_tabs(text, is_header)):
                self._text, self.separator = columns, "\t"

    def is_longer_than(self, count: int) -> bool:
        if self._text.count("\n") < count:
            return False
        filled = (fields for _, fields in self._records(self.separator or ",") if "".join(fields).strip(BLANKS))
        return any(islice(filled, count, None))

    def rows(self) -> Rows:
        for number, fields in self._records(self.separator or ","):
            row = [field.strip(BLANKS) for field in fields]
            if any(row):
                yield number, list(map(_unmarked, row) if self._has_marks else row)

    def _records(self, separator: str) -> Iterator[tuple[int, list[str]]]:
        taken: list[str] = []  # the lines of the row being read

        def lines() -> Iterator[str]:
            for line in _LINE.finditer(self._text):
                taken.append(line[0])
                yield line[0]

        number = 0
        try:
            source = lines() if '"' in self._text else map(itemgetter(0), _LINE.finditer(self._text))
            for number, fields in enumerate(csv.reader(source, delimiter=separator, skipinitialspace=True), 1):
                if len(taken) > 1 and _has_stray_quote(taken, fields, separator):
                    cause = "a quotation mark opens here, and takes in the rows below"
                    raise InputError(Fault(f"{self.place}, row {number}", cause, _QUOTE_REMEDY))
                taken.clear()
                yield number, fields
        except csv.Error:
            cause = f"a value is longer than {csv.field_size_limit():,} characters, or a quotation mark is never closed"
            raise InputError(Fault(f"{self.place}, row {number + 1}", cause, _QUOTE_REMEDY)) from None

    def _fit(self, separator: str, is_header: Callable[[str], bool]) -> tuple[int, int]:
        """The most headers in one row, and then the most rows that are equally wide."""
        sample: list[list[str]] = []
        with suppress(InputError):  # the rows before a fault still count
            sample.extend(fields for _, fields in islice(self._records(separator), _ROWS_SAMPLED) if len(fields) > 1)
        headers = 0
        for fields in sample:
            headers = max(headers, sum(map(is_header, fields)))
            if headers >= _SURELY_A_HEADER:
                break
        return headers, max(Counter(map(len, sample)).values(), default=0)


def _has_stray_quote(lines: list[str], fields: list[str], separator: str) -> bool:
    """Whether a row of several lines is badly quoted, or is really whole rows between two inch marks."""
    try:
        list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    return len(fields) > 2 and all(line.count(separator) == len(fields) - 1 for line in lines if line.strip())


def _unmarked(field: str) -> Cell:
    if field in SPREADSHEET_ERRORS:
        return failed_formula(field)
    marked = _MARKED_TEXT.fullmatch(field)
    return marked[1].strip(BLANKS) if marked else unescape_csv(field)
