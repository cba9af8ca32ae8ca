"""Finds the units of a table's times: in the header, above or below it, or row by row in other columns."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from itertools import compress, islice

from ...errors import quote
from ..grids.cells import Cell, Labelled, Unreadable, shown
from ..schema import LOT_SIZE, OPERATOR_TIME, SETUP_TIME, TIME, TIME_COLUMNS, VALUE, TableColumn
from ..words import key, meaning, squeezed, tokens, words
from .header_row import Header, is_dash, is_numeric
from .matching import matches_of, without_remark
from .measures import Measure, established_unit, is_about_time, measure_of
from .table import Table

TIMED = (*TIME_COLUMNS, VALUE)

_USUAL_BESIDE = re.compile(r".*(units?|uom|unitofmeasure)")
_USUAL_ANYWHERE = re.compile(r"time(units?|uom)|unitoftime")
_PLURAL = re.compile(r"[^\W\d_]\(s\)")


def is_unit_header(text: str) -> bool:
    """As `UoM`, `Unit 2`, `Setup unit` and `Zeiteinheit` are."""
    parts = [token for token in tokens(text) if token.isalpha()]
    if key(text) in words("unit") or key(" ".join(parts)) in words("unit"):
        return True
    ends = [key(text).endswith(word) for word in words("unit") if len(word) > 2]
    return (
        "/" not in text
        and not {*parts} & words("per")
        and (any(ends) or bool({*parts[:1], *parts[-1:]} & words("unit")))
    )


def unit_columns(header: Header) -> list[int]:
    """Where units may stand: under a header that says so, or under any if there is nothing else."""
    taken = {found[0].position for found in header.named.values()} | header.used
    width = max(map(len, [header.cells, *header.sample]))
    return [
        position
        for position, text in enumerate([*header.texts, *[""] * (width - len(header.texts))])
        if position not in taken
        and ((is_unit_header(text) and not header.is_numeric(position)) or _holds_only_units(header.values(position)))
    ]


def _holds_only_units(values: list[Cell]) -> bool:
    """Single letters may be classes, and STD may be "standard"."""
    labels = set(map(shown, values))
    return all(map(_is_unit, labels)) and any(len(label) > 1 and key(label) not in ("std", "hm") for label in labels)


def _is_unit(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return False
    measure = measure_of(cell, is_label=True)
    return bool(measure.unit or measure.clock) and not measure.odd


def take_row_of_units(table: Table) -> int:
    """Add to the header a first row with units under the times, and no digit elsewhere. Return the rows taken."""
    first = {column: shown(cells[0]) for column, cells in table.cells.items() if cells}
    units = {
        column: text
        for column, text in first.items()
        if column in TIME_COLUMNS and not is_numeric(text) and (established_unit(text) or _is_unit(text))
    }
    if units and not re.search(r"\d", "".join(text for column, text in first.items() if column not in units)):
        table.headers |= {column: f"{table.headers[column]} ({text})" for column, text in units.items()}
        table.keep(list(range(1, len(table.rows))))
        return 1
    return 0


def with_row_of_units(header: Header) -> Header:
    """The same for a table that may have a shape, where any column may be of times."""
    first = [*map(shown, header.sample[0]), *[""] * len(header.texts)] if header.sample else []
    if sum(map(_is_unit, first)) < 2 or any(map(is_numeric, first)):
        return header
    texts = [f"{text} ({unit})" if _is_unit(unit) else text for text, unit in zip(header.texts, first, strict=False)]
    return replace(header, texts=texts, sample=header.sample[1:], rows=lambda: islice(header.rows(), 1, None))


def read_header_units(header: Header, table: Table) -> None:
    """Note what each header of times says of them. One that says nothing takes a title's word, or its export's."""
    titles = [*map(_text, header.titles), *_remarks(table)]
    for column in filter(table.cells.__contains__, TIMED):
        text, titled = table.headers[column], _titled_measure(titles, column)
        position = header.named[column][0].position
        measure = measure_of(header.texts[position] + text.removeprefix(header.cells[position]))
        if column is not VALUE and (unit := established_unit(text)) and not measure.unit and not measure.rate:
            measure = replace(measure, unit=unit, odd=tuple(word for word in measure.odd if not meaning("units", word)))
        if table.established and not column.lenient and measure.unit and measure.unit == established_unit(text):
            table.firm.add((column, measure.unit))
        if header.export and not measure.unit:
            per_lot = header.export == "ERPNext" and column is TIME and LOT_SIZE in table.cells
            measure = replace(measure, unit="minutes", per_lot=per_lot)
        elif titled and not (measure.unit or measure.clock) and column in (TIME, OPERATOR_TIME, SETUP_TIME):
            measure = replace(measure.under(titled[0]), odd=measure.odd)
            what = "times" if column is TIME else f"times under {quote(text)}"
            table.warn(f"{what} are read in {titled[0]}, as the title {quote(titled[1])} says.")
        table.measures[column] = measure


def is_plural(header: str, table: Table) -> bool:
    """Whether `Time(s)` stands beside the likes of `Machine(s)`, and so need not mean seconds."""
    others = [*table.spare, *(text for column, text in table.headers.items() if column not in TIMED)]
    return bool(_PLURAL.search(header)) and any(_PLURAL.search(text) and not is_about_time(text) for text in others)


def _text(row: list[Cell]) -> str:
    return " ".join(shown(cell) for cell in row if cell != "")


def _remarks(table: Table) -> list[str]:
    """The notes below the table and the name of its sheet, if they speak of nothing but its times."""
    texts = [*map(_text, table.notes), *([table.name] if table.separator is None else [])]
    bare = {text: " ".join(token for token in tokens(text) if token not in words("filler")) for text in texts}
    return [text for text in texts if matches_of(bare[text]).keys() & {each.name for each in TIME_COLUMNS}]


def _titled_measure(titles: list[str], column: TableColumn) -> tuple[Measure, str] | None:
    """As in "All times in seconds", but not in "Working time: 40 hours"."""
    for title in titles:
        for clause in re.split(r"[,;.] | - ", title[:1000]):
            if matches_of(clause).keys() & {SETUP_TIME.name, OPERATOR_TIME.name} - {column.name}:
                continue
            measure = measure_of(clause)
            has_amount = any(word[0].isdigit() for word in (*measure.rest, *measure.odd) if len(word) != 4)
            is_of_times = (is_about_time(clause) or (measure.pieces and not measure.rest)) and not {
                *measure.rest
            } & words("capacity", "activities")
            if measure.unit and is_of_times and not has_amount and not re.search(r"\d ?(h|min|s|std|hours?)\b", clause):
                return replace(measure, odd=()), title
    return None


def label_times(header: Header, table: Table, units: Mapping[int, list[Cell]]) -> set[int]:
    """Give each time the unit that its row states. Return the positions of the columns of units that were used."""
    times = {column: header.named[column][0].position for column in TIMED if column in table.cells}
    stating = [position for position, cells in units.items() if _is_of_times(header, position, set(cells), times)]
    assigned = _assigned(header, times, stating)
    used = set()
    for column, position in assigned.items():
        is_own = position == times[column] + 1 or [*assigned.values()].count(position) == 1
        text = "".join(header.texts[position : position + 1])
        is_unsaid = not (table.measures[column].unit or table.measures[column].clock)
        if is_unsaid and not is_unit_header(text):
            table.warn(f"{quote(text or f'column {position + 1}')} holds units of time, and is read as the rows' unit.")
        if is_unsaid or (is_own and is_unit_header(text)):
            _label(header, table, column, position, units[position])
            used.add(position)
    return used


def _is_of_times(header: Header, position: int, labels: set[Cell], times: Mapping[TableColumn, int]) -> bool:
    """Away from the times, a column with pieces in it, or only an M for metres, has the unit of the material."""
    units = {key(shown(label)) for label in labels if _is_unit(label)}
    is_timed = position - 1 in times.values() or is_about_time("".join(header.texts[position : position + 1]))
    return bool(units) and (
        is_timed or (units != {"m"} and not {key(shown(label)) for label in labels} & words("piece"))
    )


def _assigned(header: Header, times: Mapping[TableColumn, int], units: list[int]) -> dict[TableColumn, int]:
    """By name; or each beside its own, on one side; or in the same order; or else one for all."""
    found = {column: at for column, time in times.items() for at in units if _is_for(header, at, time, column)}
    times = {column: at for column, at in times.items() if column not in found}
    units = [at for at in units if at not in found.values() and not _names_another(header, at)]
    for side in (1, -1):
        if times and all(at + side in units for at in times.values()):
            return found | {column: at + side for column, at in times.items()}
    units = [at for at in units if at - 1 in times.values() or not _follows_another(header, at)]
    if len(units) == len(times) > 1:
        return found | dict(zip(sorted(times, key=times.__getitem__), units, strict=True))
    for column, at in times.items() if units else ():
        found[column] = next((unit for unit in units if unit > at), units[-1])
    return found


def _subject(header: Header, position: int) -> str:
    """Of `Setup unit` and `Unit (setup)`, setup."""
    text = "".join(header.texts[position : position + 1])
    rest = key(" ".join(token for token in tokens(text) if token.isalpha() and token not in words("unit")))
    return "" if key(text) in words("unit") else min((rest.removesuffix(word) for word in words("unit")), key=len)


def _is_for(header: Header, position: int, time: int, column: TableColumn) -> bool:
    subject = _subject(header, position)
    if not subject or subject in words("time") or not is_unit_header(header.texts[position]):
        return False
    return subject == key(without_remark(header.texts[time])) or column.name in matches_of(f"{subject} time")


def _names_another(header: Header, position: int) -> bool:
    """As `Queue time unit` does."""
    subject = _subject(header, position)
    others = (key(header.texts[at]) for at in header.unclaimed() if at != position and header.is_numeric(at))
    return bool(subject) and subject not in words("time") and any(other.startswith(subject) for other in others)


def _follows_another(header: Header, position: int) -> bool:
    """Whether the unit is that of times which are not read."""
    left = "".join(header.texts[position - 1 : position])
    is_read = any(found[0].position == position - 1 for found in header.named.values())
    return not is_read and header.is_numeric(position - 1) and is_about_time(left)


def _label(header: Header, table: Table, column: TableColumn, position: int, labels: list[Cell]) -> None:
    cells, text = table.cells[column], "".join(header.cells[position : position + 1])
    if text not in table.unit_headers:
        table.unit_headers.append(text)
    stated = {shown(label) for label in set(compress(labels, (cell != "" for cell in cells))) if not is_dash(label)}
    is_beside = position == header.named[column][0].position + 1
    is_usual = _USUAL_ANYWHERE.fullmatch(squeezed(text)) or (is_beside and _USUAL_BESIDE.fullmatch(squeezed(text)))
    if is_usual and table.established and not column.lenient:
        table.firm |= {(column, unit) for label in stated if (unit := established_unit(label, is_label=True))}
    units = {measure_of(label, is_label=True): label for label in stated if _is_unit(label)}
    usual = next(iter(units.values())) if len(units) == 1 else ""  # which a row without a unit then has too
    if stated == {usual} and usual and column is TIME and table.measures[column] == Measure():
        table.measures[column] = replace(measure_of(usual, is_label=True), odd=table.measures[column].odd)
        return

    @cache
    def labelled(cell: Cell, label: Cell) -> Cell:
        label = usual if is_dash(label) else shown(label)
        return cell if cell == "" or not label or isinstance(cell, Unreadable | Labelled) else Labelled(cell, label)

    table.cells[column] = list(map(labelled, cells, labels))
