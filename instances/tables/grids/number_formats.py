"""What a cell's number format says of its number: that it is a time, a date, an id such as 007, or has a unit."""

import re
from collections.abc import Callable
from functools import lru_cache

from .cells import BLANKS, DATE, Cell, Labelled, duration, shown

BUILT_IN_FORMATS = {
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), 36, *range(50, 59), *range(71, 75), 77, 81), "yyyy-mm-dd"),
    **dict.fromkeys((18, 20, 32, 34, 75), "h:mm"),
    **dict.fromkeys((19, 21, 33, 35, 45, 46, 47, 76, 78, 79, 80), "h:mm:ss"),
}

_SECONDS_A_DAY = 86_400
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?!h+\]|m+\]|s+\])[^\]]*\]|general|standard')
_WORDS = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|([ /])|;.*')
_UNQUOTED_WORDS = re.compile(r"[#0,.?]+ *([^\W\d_][\w /.]*)(?<![eE]\d)")


@lru_cache(maxsize=1024)
def number_reader(code: str) -> Callable[[float], Cell]:
    """How to read a number that is shown in this format."""
    if re.fullmatch("00+", code):
        return lambda number: shown(number).zfill(len(code)) if number % 1 == 0 else number
    if unquoted := _UNQUOTED_WORDS.fullmatch(code):
        return labelling(unquoted[1])
    letters = set(_LITERALS.sub("", code.lower()))
    if letters & set("hs[") and "y" not in letters:
        return lambda days: duration(days * _SECONDS_A_DAY, shows_seconds="s" in letters)
    if letters & set("ymd"):
        return lambda _: DATE
    return labelling("".join(map("".join, _WORDS.findall(code))))


def labelling(words: str) -> Callable[[float], Cell]:
    """How to read a number that is shown with these words. Signs and spaces alone say nothing."""
    label = words.strip(BLANKS)
    return (lambda number: Labelled(number, label)) if any(map(str.isalpha, label)) else (lambda number: number)
