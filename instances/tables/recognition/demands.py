"""Demands that are not written as one plain count: in thousands, or as the total of several periods."""

import re
from dataclasses import replace

from ...errors import quote
from ..grids.cells import DATE, Labelled, Unreadable
from ..schema import DEMAND
from ..words import english, entries, key, tokens, words
from .header_row import Candidate, Header
from .headers import Vocabulary
from .matching import Match, is_thousands, period_words
from .table import Table


def with_total_as_demand(header: Header) -> Header:
    """A forecast has a column for each month or week, and then their total."""
    numeric = [at for at in header.unclaimed() if header.is_numeric(at)]
    totals = [at for at in numeric if key(header.texts[at]) in words("total")]
    periods = [at for at in numeric if _is_period(header.texts[at])]
    if DEMAND in header.named or len(totals) != 1 or len(periods) < 2:
        return header
    doubt = f"{quote(header.cells[totals[0]])} is read as demand, so the horizon must cover all its periods."
    named = header.named | {DEMAND: [Candidate(totals[0], Match.ALIAS, None)]}
    return replace(header, named=named, used=frozenset(periods), doubt=doubt)


def _is_period(text: str) -> bool:
    letters = "".join(filter(str.isalpha, tokens(text)))
    is_numbered = bool(re.search(r"\d", text)) and (len(letters) < 3 or letters in period_words())
    return is_numbered or letters in words("month") or text == DATE.what


def period_of(header: str) -> str | None:
    """The one period that a header of demands names, as `Jahresbedarf` does. `Demand (4 weeks)` names none."""
    parts = tokens(header.replace("p.a", "pa"))
    if any(part[0].isdigit() and not is_thousands(part) and not re.fullmatch(r"20\d\d", part) for part in parts):
        return None
    named = {
        name
        for name in entries("periods")
        for word in words(name, "periods")
        if any(part == word or (len(word) > 3 and part.startswith(word)) for part in parts)
    }
    return named.pop() if len(named) == 1 else None


def check_formats(table: Table) -> None:
    """A number format with `k` may divide what it shows by a thousand, or may only say that the number is so."""
    for index, cell in enumerate(table.cells[DEMAND]):
        if isinstance(cell, Labelled) and any(map(is_thousands, tokens(cell.label))):
            cause = f"demand is shown with {quote(cell.label)}, but is read as it is stored"
            table.doubt(index, DEMAND, cause, 'If it is stored in thousands, add "(1000)" to its header.', "format")


def is_in_thousands(table: Table) -> bool:
    """As `Demand (1000 pcs)` is. `per 1000` and `1000 h` say something else, and an English `miles` is a length."""
    text = table.headers.get(DEMAND, "")
    is_english = Vocabulary(narrow=True).claim(text, [DEMAND]) is not None
    parts = [part for part in tokens(text) if part not in "([)]"]
    return any(
        is_thousands(word)
        and before not in ("/", *words("per"))
        and after in ("", "/", *words("per"), *words("piece"), *words("link"))
        and not (is_english and word.isalpha() and word not in english("words"))
        for before, word, after in zip(["", *parts], parts, [*parts[1:], ""], strict=False)
    )


def label_thousands(table: Table) -> None:
    """Each demand takes the word along, since the table may be joined with one that counts in pieces."""
    cells = table.cells[DEMAND]
    cells[:] = [cell if cell == "" or isinstance(cell, Unreadable) else Labelled(cell, "thousand") for cell in cells]
    table.warn(f"{quote(table.headers[DEMAND])} is read in thousands of pieces.")
