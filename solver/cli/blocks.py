"""A grouping in words, and its reordered matrix as text."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from rich.cells import cell_len

from ...instances.model.limits import complete_limits
from ..families import Families
from ..families.reordered import Reordered
from ..families.result import reordered
from ..wording import counted, gap_percent, printable
from .display import listing, say, table
from .summary import STYLES
from .terminal import stdout

_SIGNS = " .x1"  # by mark: an empty place, a void, an exceptional element, a visit
_MOST_ROWS, _LEAST_WIDTH, _TALLEST_HEADER = 60, 120, 16


def show_families(result: Families, *, full: bool) -> None:
    say(f" {_meaning(result)}", lead=f"{result.incidence.name}: {result.status}.", style=STYLES[result.status])
    if result.reason:
        say(f"Reason: {result.reason.rstrip('.')}.")
    if result.cells:
        _show_grouping(result, full)
    say()
    if full and result.statistics:
        say("Search: " + ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in result.statistics.items()))
    found = "" if result.efficacy is None else f" at efficacy {result.efficacy:.4f}"
    say(f"{'Interrupted' if result.interrupted else 'Finished'} after {result.seconds:.2f} s: {result.status}{found}")


def standing_in_words(efficacy: float | None, bound: float) -> str:
    """For a line of progress."""
    if efficacy is None:
        return f"no grouping yet  bound {_rounded_up(bound)}"
    shown = f"{bound:.4f}" if bound == efficacy else _rounded_up(bound)
    return f"best efficacy {efficacy:.4f}  bound {shown}" + (
        f"  gap {gap_percent(bound / efficacy - 1)}" if efficacy else ""
    )


def _rounded_up(bound: float | Fraction) -> str:
    return f"{math.ceil(bound * 10_000) / 10_000:.4f}"


def _meaning(result: Families) -> str:
    if result.status == "feasible" and result.exact_bound:
        gap = "" if result.gap is None else f", which is {gap_percent(result.gap)} more"
        return f"Not proven: no grouping is above {_rounded_up(result.exact_bound)}{gap}."
    return {
        "optimal": "It is proven that no grouping has a higher efficacy.",
        "infeasible": "It is proven that no grouping keeps the limits and groups. Loosen one of them.",
    }.get(result.status, "No grouping was found in time, but one may exist. Raise --time-limit, or loosen a limit.")


def _show_grouping(result: Families, full: bool) -> None:
    ones, outside, voids = (int(result.metrics[name]) for name in ("ones", "exceptional_elements", "voids"))
    parts = f"({counted(ones, 'visit')} - {outside:,} to other cells) / ({ones:,} + {counted(voids, 'void')})"
    say(f"Efficacy {result.efficacy:.4f} = {parts}")
    incidence = result.incidence
    members = (
        counted(len(incidence.machines), "machine"),
        counted(len(incidence.visits), "lot" if incidence.split else "product"),
    )
    say(f"{' and '.join(members)} in {counted(len(result.cells), 'cell')}")
    say()
    blocks = enumerate(zip(result.cells, result.families, strict=True), 1)
    rows = ([number, listing(cell, full=full), listing(family, full=full)] for number, (cell, family) in blocks)
    table([">Cell", "Machines", "Family"], rows, full=full)
    say()
    _show_matrix(reordered(result), full)
    if flags := _limits_to_give(result):
        say(f"These cells are outside the default limits of `check` and `solve`: give those {flags}.")


def _show_matrix(matrix: Reordered, full: bool) -> None:
    room = max(_LEAST_WIDTH, stdout.width)
    if full or (len(matrix.machines) <= _MOST_ROWS and len(matrix.products) <= room):
        for upright in (True, False):
            lines = list(_lines(matrix, upright=upright))
            if max(map(cell_len, lines)) <= room or (full and not upright):
                for line in lines:
                    say(line)
                say("1 a visit, x a visit to another cell, . a void")
                return
    say("The matrix is too large to show here. Save a picture of it with --out matrix.svg.")


def _lines(matrix: Reordered, *, upright: bool) -> Iterator[str]:
    """With products' names that are not `upright` running down their columns."""
    names = [printable(name) for name in matrix.products]
    headers = [[name] if upright else _stacked(name) for name in names]
    widths = [max(1, *map(cell_len, header)) for header in headers]
    homes, labels = list(matrix.home_of.values()), [printable(name) for name in matrix.machines]
    margin, height = max(map(cell_len, labels)), max(map(len, headers))
    before = [" | " if at == 0 or homes[at - 1] != home else " " for at, home in enumerate(homes)]

    def line(label: str, entries: Sequence[str]) -> str:
        padded = (
            gap + " " * (wide - cell_len(entry)) + entry
            for gap, wide, entry in zip(before, widths, entries, strict=True)
        )
        return (label + " " * (margin - cell_len(label)) + "".join(padded)).rstrip()

    for level in range(-height, 0):
        yield line("", [header[level] if -level <= len(header) else "" for header in headers])
    rule, cell = (
        "-" * margin
        + "".join(
            gap.replace(" ", "-").replace("|", "+") + "-" * wide for gap, wide in zip(before, widths, strict=True)
        ),
        0,
    )
    for machine, label, marks in zip(matrix.machines, labels, matrix.marks.tolist(), strict=True):
        if cell != (cell := matrix.cell_of[machine]):
            yield rule
        yield line(label, [_SIGNS[mark] for mark in marks])


def _stacked(name: str) -> list[str]:
    return [*name] if len(name) <= _TALLEST_HEADER else [*name[: _TALLEST_HEADER - 5], "~", *name[-4:]]


def _limits_to_give(result: Families) -> str:
    """The flags under which the commands that complete the limits accept these cells."""
    rules, sizes = result.incidence.rules, list(map(len, result.cells))
    limits = complete_limits(rules, [Fraction(1)] * sum(sizes))
    if (
        limits.min_cell_size <= min(sizes)
        and max(sizes) <= limits.max_cell_size
        and limits.min_cells <= len(sizes) <= limits.max_cells
    ):
        return ""
    needed = {"min_cell_size": min(sizes), "max_cell_size": max(sizes)}
    return " ".join(f"--{name.replace('_', '-')} {size}" for name, size in needed.items() if not getattr(rules, name))
