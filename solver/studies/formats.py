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
    from pandas import DataFrame

TABLE_SUFFIXES: tuple[str, ...] = (".csv", ".md", ".tex")

_PERCENTAGES = ("final_gap", "grouping_efficacy", "group_capability", "line_efficiency")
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


class Column(NamedTuple):
    """A column as people read it: rounded, and aligned right if it holds numbers."""

    name: str
    cells: list[str]
    numeric: bool


def write_table(table: "DataFrame", path: str | PathLike[str]) -> None:
    """Save a table as CSV (.csv), in full precision, or rounded as Markdown (.md) or LaTeX (.tex)."""
    writer = dict(zip(TABLE_SUFFIXES, (to_csv, to_markdown, to_latex), strict=True)).get(Path(path).suffix.lower())
    if writer is None:
        remedy = f"End the name in {' or '.join(TABLE_SUFFIXES)}."
        raise InputError(Fault(str(path), "a table cannot be written in this format", remedy))
    write_bytes(path, writer(table).encode(errors="backslashreplace"))


def to_csv(table: "DataFrame") -> str:
    return csv_text([str(name) for name in table.columns], [list(row.values()) for row in to_rows(table)])


def to_rows(table: "DataFrame") -> list[dict[Any, Any]]:
    """The rows in plain values: None for what is missing, and whole numbers as such."""
    return [{name: _plain(value) for name, value in row.items()} for row in table.to_dict("records")]


def to_markdown(table: "DataFrame") -> str:
    columns = readable_columns(table, lambda text: _MARKDOWN.sub(r"\\\g<0>", on_one_line(text)))
    header, *rows = _padded(columns)
    rule = [
        "-" * (len(name) - 1) + (":" if column.numeric else "-") for name, column in zip(header, columns, strict=True)
    ]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *rows))


def to_latex(table: "DataFrame") -> str:
    """A `tabular` with the rules of the package booktabs."""
    columns = readable_columns(table, _escape_latex)
    header, *rows = (f"{' & '.join(row)} \\\\" for row in _padded(columns))
    begin = f"\\begin{{tabular}}{{{''.join('r' if column.numeric else 'l' for column in columns)}}}"
    lines = [r"% needs \usepackage{booktabs}", begin, r"\toprule", header, r"\midrule", *rows, r"\bottomrule"]
    return "\n".join([*lines, r"\end{tabular}", ""])


def readable_columns(table: "DataFrame", escape: Callable[[str], str]) -> list[Column]:
    names, rows = list(table.columns), to_rows(table)
    keys = names[: names.index("status")] if "status" in names else []  # their values are shown as they were given
    return [
        Column(
            escape(str(name)),
            [escape(_shown("" if name in keys else str(name), row[name])) for row in rows],
            numeric=not any(isinstance(row[name], str) for row in rows),
        )
        for name in names
    ]


def on_one_line(text: object) -> str:
    """Text with its line breaks and other control characters spelt out."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in str(text))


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


def _escape_latex(text: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in on_one_line(text))
    return re.sub(r"([-',])(?=\1)", r"\1{}", escaped)  # no ligatures


def _padded(columns: list[Column]) -> list[tuple[str, ...]]:
    """The header and the rows, with the cells of each column equally wide."""
    padded = []
    for name, cells, numeric in columns:
        width = max(3, *map(len, (name, *cells)))
        padded.append([cell.rjust(width) if numeric else cell.ljust(width) for cell in (name, *cells)])
    return list(zip(*padded, strict=True))
