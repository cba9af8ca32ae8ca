"""A table as CSV, Markdown or LaTeX. Whatever a name holds, it comes out as it was typed."""

import math
import re
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ...instances.errors import Fault, InputError
from ...instances.storage import write_bytes
from ...instances.tables import csv_text

if TYPE_CHECKING:
    from pandas import DataFrame, Series

TABLE_SUFFIXES: tuple[str, ...] = (".csv", ".md", ".tex")

_PERCENTAGES = ("final_gap", "root_gap", "grouping_efficacy", "group_capability", "line_efficiency")
_MARKDOWN = re.compile(r"[\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_])")  # an underscore within a word is plain
_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # after the row's \\ they would be its arguments
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
}


class ShownColumn(NamedTuple):
    """A column as people read it: rounded, and aligned right if it holds numbers."""

    name: str
    cells: list[str]
    numeric: bool


def write_table(table: "DataFrame | Series", path: str | PathLike[str], *, caption: str | None = None) -> None:
    """Save a table as CSV (.csv), in full precision, or rounded as Markdown (.md) or LaTeX (.tex).

    Labels in the index, as after `groupby`, become the first columns. Markdown and LaTeX get the `caption`, which is
    by default `table.attrs["caption"]`.
    """
    write_bytes(path, table_bytes(table, path, caption))


def table_bytes(table: "DataFrame | Series", path: str | PathLike[str], caption: str | None = None) -> bytes:
    suffix, caption = Path(path).suffix.lower(), table.attrs.get("caption", "") if caption is None else caption
    if suffix not in TABLE_SUFFIXES:
        remedy = f"End the name in {' or '.join(TABLE_SUFFIXES)}."
        raise InputError(Fault(str(path), "a table cannot be written in this format", remedy))
    flat = _with_labels(table)
    text = to_csv(flat) if suffix == ".csv" else (to_markdown if suffix == ".md" else to_latex)(flat, str(caption))
    return text.encode(errors="backslashreplace")


def to_csv(table: "DataFrame") -> str:
    columns = [_values(table, place) for place in range(len(table.columns))]
    return csv_text([str(name) for name in table.columns], zip(*columns, strict=True))


def to_rows(table: "DataFrame") -> list[dict[Any, Any]]:
    """The rows in plain values: None for what is missing, and whole numbers as such."""
    return [{name: _plain(value) for name, value in row.items()} for row in table.to_dict("records")]


def to_markdown(table: "DataFrame", caption: str = "") -> str:
    columns = readable_columns(table, _escape_markdown)
    header, *rows = _padded(columns)
    rule = [
        "-" * (len(name) - 1) + (":" if column.numeric else "-") for name, column in zip(header, columns, strict=True)
    ]
    text = "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))
    return f"{text}\n{_escape_markdown(caption)}\n" if caption else text


def to_latex(table: "DataFrame", caption: str = "") -> str:
    """A `tabular` with the rules of the package booktabs. With a caption, it is inside a `table`."""
    columns = readable_columns(table, _escape_latex)
    if caption:  # it is to stand on a page as it is
        columns = [column._replace(name=_stacked(column.name)) for column in columns]
    header, *rows = (f"{' & '.join(row)} \\\\" for row in _padded(columns))
    begin = f"\\begin{{tabular}}{{{''.join('r' if column.numeric else 'l' for column in columns)}}}"
    lines = [begin, r"\toprule", header, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}"]
    if caption:
        lines = [
            r"\begin{table}",
            r"\centering\footnotesize\setlength{\tabcolsep}{3pt}",
            f"\\caption{{{_escape_latex(caption)}}}",
            *lines,
            r"\end{table}",
        ]
    return "\n".join([r"% needs \usepackage{booktabs}", *lines, ""])


def readable_columns(table: "DataFrame", escape: Callable[[str], str]) -> list[ShownColumn]:
    names = [str(name) for name in table.columns]
    keys = next((names.index(first) for first in ("status", "instances") if first in names), 0)
    keys = max(keys, table.attrs.get("labels", 0))  # their values are shown as they were given
    columns = []
    for place, name in enumerate(names):
        values = _values(table, place)
        cells = [escape(_shown("" if place < keys else name, value)) for value in values]
        columns.append(ShownColumn(escape(name), cells, numeric=not any(isinstance(value, str) for value in values)))
    return columns


def on_one_line(text: object) -> str:
    """Text with its line breaks and other control characters spelt out."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in str(text))


def _with_labels(table: "DataFrame | Series") -> "DataFrame":
    """The table with one row of headers, and the labels of its index as columns. Bare row numbers are no labels."""
    from pandas import Series

    flat = table.to_frame("" if table.name is None else table.name) if isinstance(table, Series) else table.copy()
    flat.columns = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else name for name in flat.columns]
    levels = [table.index.get_level_values(level) for level in range(table.index.nlevels)]
    numbered = len(levels) == 1 and levels[0].name is None and (levels[0].dtype.kind in "iu" or levels[0].empty)
    labels = [
        level
        for level in ([] if numbered else levels)
        if not (level.name in flat and flat[level.name].to_numpy().tolist() == level.tolist())
    ]
    for place, level in enumerate(labels):
        flat.insert(place, "" if level.name is None else level.name, level, allow_duplicates=True)
    flat.attrs["labels"] = len(labels)
    return flat


def _values(table: "DataFrame", place: int) -> list[Any]:
    """By place, since two columns may have one name."""
    return list(map(_plain, table.iloc[:, place].reset_index(drop=True).to_dict().values()))


def _plain(value: Any) -> Any:
    from pandas import isna

    if isna(value) is True:
        return None
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value


def _shown(measure: str, value: Any) -> str:
    if value is None:
        return ""
    if not measure or not isinstance(value, int | float) or not math.isfinite(value):
        return str(value)
    if measure == "gap":
        return "<0.01%" if 0 < value < 0.0001 else f"{value:.2%}"  # only a proof may look like one
    if measure in _PERCENTAGES:
        return f"{value:.2%}"
    if measure.endswith("seconds"):
        return f"{value:.2f}"
    return f"{value:.0f}" if abs(value) >= 1e5 else f"{value:.6g}"


def _escape_markdown(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", on_one_line(text))


def _escape_latex(text: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in on_one_line(text))
    return re.sub(r"([-',])(?=\1)", r"\1{}", escaped)  # no ligatures


def _stacked(header: str) -> str:
    """A LaTeX header of three words or more, on two lines."""
    *first, last = header.split(r"\_")
    return header if len(first) < 2 else f"\\shortstack[r]{{{' '.join(first)}\\\\{last}}}"


def _padded(columns: list[ShownColumn]) -> list[tuple[str, ...]]:
    """The header and the rows, with the cells of each column equally wide."""
    padded = []
    for name, cells, numeric in columns:
        width = max(3, *map(len, (name, *cells)))
        padded.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in (name, *cells)])
    return list(zip(*padded, strict=True))
