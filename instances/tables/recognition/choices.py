"""Chooses among the headers that could each be a column, by their words and by what stands under them."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate

from ...errors import closest, quote
from ..grids.cells import Cell, shown
from ..schema import (
    AFTER,
    CELLS,
    DEMAND,
    MACHINE,
    NUMBER_COLUMNS,
    OPERATIONS,
    OPERATOR_TIME,
    PRODUCT,
    STATIONS,
    STEP,
    TIME,
    Schema,
    TableColumn,
)
from ..words import key, listed, squeezed, words
from .findings import some_of
from .header_row import Candidate, Header
from .headers import is_mappable
from .matching import Match, without_remark
from .table import Table


def ranked(header: Header, schema: Schema) -> Header:
    """The header with each column's candidates in order, best first, without those that hold the wrong thing."""
    established = header.is_established(schema)
    named = {}
    for column, candidates in header.named.items():
        fit = [each for each in candidates if _is_fit(header, column, each)]
        if fit or column in schema.required:
            named[column] = sorted(
                fit or candidates, key=lambda each: (_rank(column, each, established), each.position)
            )
            filled = [each for each in named[column] if header.values(each.position)]
            if len({_rank(column, each, established) for each in named[column][:2]}) == 1 and filled:
                named[column] = filled
    header = replace(header, named=named)
    return _with_stand_ins(header) if schema is OPERATIONS and not established else header


def _is_fit(header: Header, column: TableColumn, candidate: Candidate) -> bool:
    if candidate.established is not None:
        return True
    return (
        header.is_numeric(candidate.position) if column in NUMBER_COLUMNS else bool(header.values(candidate.position))
    )


def _rank(column: TableColumn, candidate: Candidate, established: bool) -> tuple[int, int]:
    if column is DEMAND:  # "Qty" is as often what goes into one assembly
        return max(candidate.match, candidate.established or 0), candidate.established is None
    if established:
        return (1, candidate.match) if candidate.established is None else (0, candidate.established)
    return candidate.match, 0


def _with_stand_ins(header: Header) -> Header:
    """A required column that has no header takes one that another can spare."""
    named = dict(header.named)

    def move(candidates: list[Candidate], source: TableColumn, target: TableColumn) -> None:
        if candidates and target not in named:
            named[target] = [Candidate(candidates[0].position, Match.VAGUE, None)]
            named[source] = [each for each in named[source] if each is not candidates[0]]
            if not named[source]:
                del named[source]

    if len(named.get(MACHINE, ())) > 1:  # as SAP has Work center, and then the times Setup, Machine and Labor
        activities = words(TIME.name, "activities")
        timed = (each for each in named[MACHINE] if key(without_remark(header.texts[each.position])) in activities)
        move([each for each in timed if header.is_numeric(each.position)], MACHINE, TIME)
    if MACHINE in named:
        move(named.get(OPERATOR_TIME, []), OPERATOR_TIME, TIME)
    if TIME in named:
        worded = [each for each in named.get(STEP, ()) if header.values(each.position)]
        move([each for each in worded if not _is_numbered(header.values(each.position))], STEP, MACHINE)
    if header.export and MACHINE in named:  # ERPNext names a workstation, or its type, or both
        named[MACHINE] = sorted(
            named[MACHINE], key=lambda each: not re.search("t[yi]p", key(header.texts[each.position]))
        )
    return replace(header, named=named)


def choose_step(header: Header, established: bool, column_at: Callable[[int], list[Cell]]) -> list[Candidate]:
    """The candidates for `step` that can be it. SAP's `Sequence` is the same all through a routing."""
    candidates = header.named[STEP]
    first = candidates[0]
    if first.established is not None and (first.established <= Match.NAME or AFTER in header.named):
        return [each for each in candidates if each.established is not None]
    if PRODUCT not in header.named:
        return candidates[:1]
    if len(candidates) == 1 and first.established is not None and established:
        sample = list(set(header.values(first.position)))
        if len(sample) > 1 and _is_numbered(sample):
            return candidates
    products = list(accumulate(column_at(header.named[PRODUCT][0].position), lambda above, cell: cell or above))
    steps = {each: column_at(each.position) for each in candidates}
    values = {each: set(cells) - {""} for each, cells in steps.items()}
    timed = column_at(header.named[TIME][0].position) if TIME in header.named else products

    def is_distinct(each: Candidate) -> bool:
        pairs = [pair for pair, time in zip(zip(products, steps[each], strict=True), timed, strict=True) if time != ""]
        is_new = each.established is None and established
        return len(set(pairs)) == len(pairs) and not (is_new and any(step == "" for _, step in pairs))

    numbered = [each for each in candidates if values[each] and _is_numbered(list(values[each]))]
    if usable := [each for each in numbered if is_distinct(each)]:
        return usable
    if header.export or (established and first.established is None):
        return []
    varied = [each for each in numbered if len(values[each]) > 1]  # whose repeats are then reported
    return varied[:1] or ([first] if AFTER in header.named or (is_distinct(first) and established) else [])


def _is_numbered(values: list[Cell]) -> bool:
    numbered = sum(len(text) == 1 or any(map(str.isdigit, text)) for text in map(shown, values))
    return 2 * numbered > len(values)


def check_choices(header: Header, table: Table) -> None:
    """Note each column that is missing, and each that two headers could be."""
    schema, place, findings = table.schema, table.place, table.findings
    row = header.row if header.row > 0 else None
    of_design = schema in (CELLS, STATIONS)  # the setting `columns` maps only a plant's headers
    for column in schema.columns:
        if column in header.named:
            first, *others = header.named[column]
            for other in others[:1]:
                _check_rivals(header, table, column, first, other)
        elif column in schema.required:
            texts = [quote(cell) for cell in header.cells if cell]
            cause = f"there is no column {quote(column.name)} among {some_of(texts, 12)}"
            remedy = f"Add the header {quote(column.name)}." if of_design else how_to_map(column, table.spare)
            findings.fault(place, row, "", cause, remedy)


def _check_rivals(header: Header, table: Table, column: TableColumn, first: Candidate, other: Candidate) -> None:
    texts = header.cells[first.position], header.cells[other.position]
    both = " and ".join(map(quote, texts))
    choice = f"--columns {column.name}=HEADER" if is_mappable(column) and table.schema not in (CELLS, STATIONS) else ""
    is_tie = _rank(column, first, table.established) == _rank(column, other, table.established)
    pairs = {(row[first.position], row[other.position]) for row in header.sample if max(first, other)[0] < len(row)}
    is_same = len(pairs) == len({one for one, _ in pairs}) == len({two for _, two in pairs})
    if (column is MACHINE and header.export) or (column in (PRODUCT, MACHINE) and is_same and not table.established):
        return
    is_needed = column in table.schema.required and not table.schema.lenient
    if is_tie and column is not STEP and (is_needed or (first.established is not None and not column.lenient)):
        row = header.row if header.row > 0 else None
        remedy = f"Rename or delete one{choice and f', or choose with {choice}'}."
        table.findings.fault(table.place, row, "", f"the headers {both} could each be {column.name}", remedy)
    elif column is PRODUCT and other.established is None and first.match < other.match == Match.VAGUE:
        return
    elif first.match > Match.SETTING and not _describes(texts[1], texts[0], other):
        table.warn(f"of the headers {both}, the first is read as {column.name}.{choice and f' {choice} chooses.'}")


def _describes(header: str, other: str, candidate: Candidate) -> bool:
    """`Part name` only describes `Part no`, but beside `Material` it may well be the product."""
    if candidate.established is None:
        return candidate.match is Match.DESCRIPTION
    return squeezed(header).endswith("name") and squeezed(other).startswith(squeezed(header).removesuffix("name"))


def how_to_map(column: TableColumn, headers: list[str]) -> str:
    """The remedy for a missing column, which suggests one of the spare headers."""
    if not is_mappable(column):
        return f"Add the header {quote(column.name)}."
    names = [squeezed(name) for name in (column.name, *listed("aliases", column.name)) if len(name) > 2]
    holding = [header for header in headers if any(name in squeezed(header) for name in names)]
    likeliest = holding[0] if len(holding) == 1 else closest(column.name, headers)
    pair = quote(f"{column.name}={likeliest or 'Your header'}")
    return f"Rename your column, or map it with --columns {pair}, or with the setting columns and the value {pair}."
