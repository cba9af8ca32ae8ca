"""The words of headers, sheets and units, in each language and export. The TOML files beside this one hold them."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files

LONGEST_HEADER = 200

_TOKEN = re.compile(r"[^\W\d_]+|\d+(?:[.,']\d+)*|[/%$€£()\[\]]")
_CAPITAL = re.compile(r"(?<=[a-z])(?=[A-Z][a-z])")
_UMLAUT = re.compile(r"(?<=[aou])e")  # Stück and Stueck are one word


def squeezed(name: str) -> str:
    """`Work Center`, `work_center` and `WORKCENTER` are one name."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name[:LONGEST_HEADER]).casefold())


def tokens(text: str) -> list[str]:
    """The words, numbers, brackets and signs of a text, in lower case and without accents."""
    text = _CAPITAL.sub(" ", text[:LONGEST_HEADER]).casefold()
    if not text.isascii():
        text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return _TOKEN.findall(_UMLAUT.sub("", text))


@lru_cache(maxsize=8192)
def key(text: str) -> str:
    """What is compared: the words and numbers, run together, without those such as `of` and `per` that link them."""
    parts = [token for token in tokens(text) if token[0].isalnum()]
    return "".join(part for at, part in enumerate(parts) if at in (0, len(parts) - 1) or part not in _links())


@cache
def entries(section: str) -> dict[str, list[list[str]]]:
    """For each name in a section, its list from each file."""
    found: dict[str, list[list[str]]] = {}
    for sections in _files().values():
        for name, text in sections.get(section, {}).items():
            found.setdefault(name, []).append([entry.strip() for entry in text.split(",")])
    return found


def listed(section: str, name: str) -> list[str]:
    """The entries under a name, as they are written."""
    return [entry for each in entries(section).get(name, ()) for entry in each]


@cache
def words(name: str, section: str = "words") -> frozenset[str]:
    """The keys of the entries under a name."""
    return frozenset(map(key, listed(section, name)))


@cache
def english(section: str) -> frozenset[str]:
    """The keys of all English entries in a section."""
    return frozenset(key(entry) for text in _files()["english.toml"][section].values() for entry in text.split(","))


def meaning(section: str, text: str) -> str | None:
    """The name in a section under which the text is listed, if any."""
    return _meanings(section).get(key(text))


@cache
def _meanings(section: str) -> dict[str, str]:
    return {word: name for name in entries(section) for word in words(name, section)}


@cache
def _links() -> frozenset[str]:
    return frozenset(token for name in ("link", "per") for word in listed("words", name) for token in tokens(word))


@cache
def _files() -> dict[str, dict[str, dict[str, str]]]:
    found = sorted((file for file in files(__name__).iterdir() if file.name.endswith(".toml")), key=str)
    return {file.name: tomllib.loads(file.read_text(encoding="utf-8")) for file in found}
