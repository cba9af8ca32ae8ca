"""Turns a list that was printed to a file, with ruled lines or with spaces between its columns, into CSV text."""

import re
from collections.abc import Callable
from itertools import pairwise

_RULE = re.compile(r"^(?=[^\n]*(?:---|===|___|───|═══))[-=_+|:,;\t \u2500-\u257f]+$", re.MULTILINE)
_BARS = str.maketrans(dict.fromkeys("│┃║", "|"))
_FIELDS = (re.compile(r"\S+(?: \S+)*"), re.compile(r"\S+(?: [(\[][^()\[\]]*[)\]])?"))  # two spaces apart, or one
_LINES_SEARCHED = 100


def without_rules(text: str) -> str:
    """The text with each ruled line left empty. One inside a quoted value stays."""
    if not any(stroke * 3 in text for stroke in "-=_─═"):
        return text
    quotes, counted = 0, 0

    def erased(rule: re.Match[str]) -> str:
        nonlocal quotes, counted
        quotes, counted = quotes + text.count('"', counted, rule.start()), rule.start()
        return rule[0] if quotes % 2 and "|" not in rule[0] else ""

    bare = _RULE.sub(erased, text)
    return bare.translate(_BARS) if bare != text else text


def with_tabs(text: str, is_header: Callable[[str], bool]) -> str | None:
    """The text with tabs between its columns, if a line has headers with spaces between them."""
    start = [line.expandtabs() for line in text.split("\n", _LINES_SEARCHED)[:_LINES_SEARCHED] if len(line) < 2000]
    for field, least in zip(_FIELDS, (2, 3), strict=True):
        for line in start:
            headers = list(field.finditer(line))
            if sum(is_header(header[0]) for header in headers) >= max(least, len(headers) / 2):
                spans = [header.span() for header in headers]
                return "\n".join("\t".join(_fields(each.expandtabs(), spans)) for each in text.split("\n"))
    return None


def _fields(line: str, headers: list[tuple[int, int]]) -> list[str]:
    """A line's values. If some are missing, each goes to the header that it stands under, or else is nearest to."""
    values = list(_FIELDS[0].finditer(line))
    if len(values) == len(headers):
        return [value[0] for value in values]
    words = list(_FIELDS[1].finditer(line))
    borders = [(end + start) / 2 for (_, end), (start, _) in pairwise(headers)]
    is_prose = not any(map(str.isdigit, line)) and [word.span() for word in words] != headers
    if len(words) == len(headers) and not line[0].isspace() and len(values) == 1 and not is_prose:
        return [word[0] for word in words]
    fields = [""] * len(headers)
    for value in values:
        under = [at for at, (start, end) in enumerate(headers) if value.start() < end and start < value.end()]
        # A value under two headers is really two that have run together, unless it is a line of prose.
        parts = [word for word in words if value.start() <= word.start() < value.end()] if under[1:] else [value]
        for part in parts if len(values) > 1 else [value]:
            own = (at for at, (start, end) in enumerate(headers) if part.start() < end and start < part.end())
            at = next(own, sum(part.start() > border for border in borders))
            fields[at] = f"{fields[at]} {part[0]}".lstrip()
    return fields
