"""Reading a file's bytes, within the size limit, and decoding them however they were saved."""

import codecs
import re
from collections.abc import Callable
from os import PathLike
from pathlib import Path

from .errors import Fault, InputError

MAX_FILE_BYTES = 200_000_000

_SAMPLE_BYTES = 100_000
_MARKS = (  # UTF-32 comes first, since its mark starts like that of UTF-16
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAVE_AS_UTF8 = "Save it as UTF-8 text."


def read_text(path: str | PathLike[str], warn: Callable[[str], None] | None = None) -> str:
    """The text of a file, as `decode` gives it."""
    return decode(read_bytes(path), str(path), warn)


def read_bytes(path: str | PathLike[str]) -> bytes:
    """The content of a file. One that is too large is refused unread."""
    try:
        check_size(Path(path).stat().st_size, str(path))
        with Path(path).open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)  # a pipe has no size to ask for
    except OSError as error:
        cause = f"it cannot be read ({error.strerror or error})"
        raise InputError(Fault(str(path), cause, "Check the name, and that you may open the file.")) from None
    check_size(len(content), str(path))
    return content


def check_size(size: int, place: str) -> None:
    """Refuse a file of so many bytes, if that is too many."""
    if size > MAX_FILE_BYTES:
        cause = f"it is larger than the limit of {MAX_FILE_BYTES // 10**6} MB"
        raise InputError(Fault(place, cause, "Check that it is the right file, or divide the plant."))


def decode(content: bytes, place: str, warn: Callable[[str], None] | None = None) -> str:
    """Text from UTF-8, UTF-16, UTF-32 or Windows-1252, with no byte-order mark and each line ending in a newline.

    Nothing in a file proves that it is Windows-1252, so `warn` is told when that is assumed.
    """
    encoding = _evident_encoding(content)
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding := encoding or ("utf-8" if _is_mostly_utf8(content) else None):
            line = content[: error.start].decode(encoding, errors="replace").count("\n") + 1
            cause = f"the file is {encoding.upper()} text, but a character here is not"
            raise InputError(Fault(f"{place}, line {line}", cause, "Type it again, and save as UTF-8.")) from None
        text = _decode_western(content, place)
        if warn:
            warn(f"{place} is not UTF-8, and was read as Windows-1252. If names look wrong, save it as UTF-8.")
    if "\0" in text:
        raise InputError(Fault(place, "it is not a text file", _SAVE_AS_UTF8))
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")  # DOS ends on 1A


def _evident_encoding(content: bytes) -> str | None:
    """The encoding that a mark declares, or that zeros in every other byte betray."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    sample = content[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_mostly_utf8(content: bytes) -> bool:
    """A stray byte must not turn every sound accent of a UTF-8 file into two wrong letters."""
    text = content.decode(errors="replace")
    return len(text) - len(text.encode("ascii", errors="ignore")) >= 2 * text.count("\ufffd")


def _decode_western(content: bytes, place: str) -> str:
    """Western text has an accent here and there. Whole words of high bytes are another script, in another code page."""
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", content[:_SAMPLE_BYTES])]
    if 2 * sum(run for run in runs if run > 3) <= sum(runs):
        try:
            return content.decode("cp1252")
        except UnicodeDecodeError:
            pass
    raise InputError(Fault(place, "it is not text in UTF-8, UTF-16 or Windows-1252", _SAVE_AS_UTF8))
