"""What problem and design files share: strict JSON within limits, under a format name and a version."""

import json
from collections import Counter
from functools import lru_cache
from typing import Any

from ..errors import Fault, InputError, quote

MAX_NESTING = 20
MAX_VALUES = 20_000_000

_KINDS = {"ucell-problem": "a problem file", "ucell-design": "a design file"}


class Numeral(str):
    """A JSON number as it was written. It is parsed exactly later, where its place is known."""

    __slots__ = ()


_HOLD_A_DESIGN = ("ucell-sequence", "ucell-layout", "ucell-families", "ucell-report")


def parse_document(text: str, name: str, version: int, too_many: tuple[int, Fault] | None = None) -> dict[str, Any]:
    """The JSON object of a file of this format, in this version or an earlier one.

    `too_many` has a number of objects at which reading stops, and the fault to report then.
    """
    document = _parse_json(text, too_many)
    if not isinstance(document, dict):
        raise InputError(Fault("", f"it is not {_KINDS[name]}", f'It must be one JSON object, of format "{name}".'))
    if name == "ucell-design" and document.get("format") in _HOLD_A_DESIGN and isinstance(document.get("design"), dict):
        document = document["design"]
    _check_format(document, name)
    _check_version(document, version)
    _check_nesting(document)
    return document


def _parse_json(text: str, too_many: tuple[int, Fault] | None) -> object:
    if not text or text.isspace():
        raise InputError(Fault("", "it is empty", "Check that it is the right file."))
    if sum(map(text.count, ",[{")) > MAX_VALUES:
        cause = f"it holds more than {MAX_VALUES:,} values, which is the limit"
        raise InputError(Fault("", cause, "Check that it is the right file."))
    objects = 0

    def make_object(pairs: list[tuple[str, object]]) -> dict[str, object]:
        nonlocal objects
        objects += 1
        if too_many and objects > too_many[0]:
            raise InputError(too_many[1])
        if len(made := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            place = f"the object that starts with {quote(pairs[0][0])}: {quote(pairs[0][1])}"
            raise InputError(Fault(place, f"the key {quote(key)} is repeated", "Keep one of its values."))
        return made

    numeral = lru_cache(maxsize=1 << 16)(Numeral)
    try:
        return json.loads(
            text, object_pairs_hook=make_object, parse_float=numeral, parse_int=numeral, parse_constant=numeral
        )
    except json.JSONDecodeError as error:
        raise InputError(_syntax_fault(error)) from None
    except RecursionError:
        raise InputError(_too_deep()) from None


def _syntax_fault(error: json.JSONDecodeError) -> Fault:
    ahead = error.doc[error.pos : error.pos + 100].strip()
    behind = error.doc[max(0, error.pos - 100) : error.pos].strip()
    if not ahead:
        remedy = "The file ends too soon: close its brackets, or copy it again."
    elif "trailing comma" in error.msg or (behind.endswith(",") and ahead[0] in "]}"):
        remedy = "Remove the comma before the closing bracket."
    elif ahead.startswith(("//", "/*", "#")):
        remedy = "Remove the comment: JSON has none."
    elif ahead.startswith("```"):
        remedy = "Remove the lines of backticks around it."
    elif ahead[0] in "'‘“„":
        remedy = 'Put text in plain double quotes (").'
    elif ahead[0] == "/":
        remedy = 'Put a fraction in quotes, as in "1/30".'
    else:
        remedy = "Look for a missing comma, quote or bracket there."
    cause = f"this is not valid JSON ({error.msg[0].lower()}{error.msg[1:].removesuffix(' at')})"
    return Fault(f"line {error.lineno}, column {error.colno}", cause, remedy)


def _check_format(document: dict[str, Any], name: str) -> None:
    found = document.get("format", name)
    if found == name:
        return
    if isinstance(found, str) and found in _KINDS:
        raise InputError(Fault("", f"it is {_KINDS[found]}", f"Give {_KINDS[name]} here."))
    raise InputError(Fault("format", f"{quote(found)} is not the format of {_KINDS[name]}", f'Write "{name}".'))


def _check_version(document: dict[str, Any], latest: int) -> None:
    found = str(document.get("version", 1)).removesuffix(".0")
    if not (found.isascii() and found.isdigit() and len(found) < 10 and int(found) >= 1):
        raise InputError(Fault("version", f"{quote(document['version'])} is not a version", f"Write {latest}."))
    if int(found) > latest:
        cause = f"the file has version {found}, and this ucell reads up to version {latest}"
        raise InputError(Fault("version", cause, "Upgrade ucell."))


def _check_nesting(document: dict[str, Any]) -> None:
    level: list[Any] = [document]
    for _ in range(MAX_NESTING):
        items = (item for outer in level for item in (outer.values() if type(outer) is dict else outer))
        level = [item for item in items if type(item) in (list, dict)]
    if level:
        raise InputError(_too_deep())


def _too_deep() -> Fault:
    return Fault("", f"its nesting is deeper than the limit of {MAX_NESTING} brackets", "Remove the extra brackets.")
