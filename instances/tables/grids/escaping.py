"""Keeps a user's text from acting as a formula, or from breaking a workbook, in a way that reading undoes."""

import re

SPREADSHEET_ERRORS = ("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!")

# Text that already starts with apostrophes before such a sign gets one more, so that `unescape_csv` is exact.
_FORMULA_LIKE = re.compile(rf"'*(?:\s*[=+\-@]|[\t\r]|{'|'.join(map(re.escape, SPREADSHEET_ERRORS))})")
# XML cannot hold these characters. Workbooks spell them _xHHHH_, so text that looks like that is spelt out too.
_NOT_XML = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_SPELT_OUT = re.compile(r"_x([0-9A-Fa-f]{4})_")


def looks_like_formula(text: str) -> bool:
    """Whether a spreadsheet might compute the text if someone typed it."""
    return _FORMULA_LIKE.match(text) is not None


def escape_csv(text: str) -> str:
    """The text for a CSV file. A leading apostrophe is how spreadsheets mark what they must not compute."""
    return f"'{text}" if looks_like_formula(text) else text


def unescape_csv(field: str) -> str:
    """The text that `escape_csv` was given."""
    return field[1:] if field.startswith("'") and looks_like_formula(field) else field


def escape_xml(text: str) -> str:
    """The text for a workbook's cell."""
    return _NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def unescape_xml(text: str) -> str:
    """The text that a workbook's cell shows. A rare character is spelt as the two halves that UTF-16 gives it."""
    if "_x" not in text:
        return text
    halves = _SPELT_OUT.sub(lambda match: chr(int(match[1], 16)), text)
    return halves.encode("utf-16", "surrogatepass").decode("utf-16", "surrogatepass")
