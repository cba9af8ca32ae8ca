"""What lets a sweep's folder stand alone: its study, instances, starting designs and scripts, and the list of runs."""

import functools
import hashlib
import inspect
import json
import re
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from modulefinder import ModuleFinder
from pathlib import Path
from typing import Any

from ...instances.errors import Fault, InputError, quote
from ...instances.formats.problem_file import problem_json
from ...instances.model.design import Design, Saved
from ...instances.model.problem import Problem
from ...instances.text import read_text
from .execution.machine import environment
from .fingerprints import fingerprint, is_users_module
from .planning import plain
from .runs import Instance, ListedRun, NamedMethod
from .store import FINGERPRINT, Store
from .study import Study

_FORMAT, _VERSION = "ucell-study", 1
_AGAIN = "Run its study again, which repeats no finished run."


@dataclass(frozen=True)
class Manifest:
    """The runs in the order of the tables, and the digest of each kept file by its path below `provenance`."""

    runs: list[ListedRun]
    files: dict[str, str]


def digest(content: bytes) -> str:
    """It is the same after Git or Windows has changed the line ends."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:20]


def write_provenance(study: Study, store: Store, warn: Callable[[str], None]) -> None:
    """Files are named by their content, and those of an earlier grid stay, as its records do."""
    files: dict[str, str] = {}

    def keep(contents: dict[str, bytes]) -> list[str]:
        for name, content in contents.items():
            store.keep(store.provenance / name, content)
            files[name] = digest(content)
        return list(contents)

    if study.text is not None:
        keep({"study.toml": study.text.encode()})
    for instance in {run.instance.fingerprint: run.instance for run in study.runs}.values():
        if isinstance(instance.content, Problem):
            store.keep(store.problem_path(instance.fingerprint), problem_json(instance.content).encode())
            continue
        try:
            keep(_plant_files(instance))
        except InputError as error:  # its designs can still be audited, against the problems that their runs keep
            warn(f"The tables of {instance.name} are not kept with the results. {error}")
    starts = {id(start): start for run in study.runs if (start := run.options.start)}
    start_files = {key: keep(_start_file(start))[0] for key, start in starts.items()}
    functions = {named.name: named for run in study.runs for named in run.options.functions}
    document = {
        "format": _FORMAT,
        "version": _VERSION,
        "versions": environment()["versions"],
        "scripts": {name: kept for name, named in functions.items() if (kept := keep(_script_files(named)))},
        "files": files,
        "runs": [
            asdict(run.listed)
            | {"settings": run.instance.settings, "options": run.options.shown}
            | ({"start": start_files[id(run.options.start)]} if run.options.start else {})
            for run in study.runs
        ],
    }
    store.keep(store.manifest, (json.dumps(document, indent=1, default=plain) + "\n").encode())


def read_manifest(store: Store) -> Manifest:
    path = store.manifest
    if not path.is_file():
        remedy = _AGAIN if (store.folder / "runs").is_dir() else "Give the folder that a study names as out."
        raise InputError(Fault(str(store.folder), "it is not a sweep's folder with a provenance/study.json", remedy))
    text = read_text(path)
    try:
        document = json.loads(text)
        known, version = document["format"] == _FORMAT, document["version"]
        if known and version == _VERSION:
            return Manifest([_listed(run) for run in document["runs"]] or _damaged(), _checked(document["files"]))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        known, version = False, None
    if known:
        cause = f"its format has version {quote(version)}, and this ucell reads version {_VERSION}"
        raise InputError(Fault(str(path), cause, "Upgrade ucell."))
    raise InputError(Fault(str(path), "it is damaged", _AGAIN))


def _listed(run: dict[str, Any]) -> ListedRun:
    listed = ListedRun(run["fingerprint"], str(run["source"]), run["instance"], dict(run["keys"]), dict(run["facts"]))
    named = all(re.fullmatch(FINGERPRINT, name) for name in (listed.fingerprint, listed.instance))
    flat = all(isinstance(value, str | int | float | None) for value in (listed.keys | listed.facts).values())
    return listed if named and flat else _damaged()


def _checked(files: dict[str, str]) -> dict[str, str]:
    """No path may lead out of the folder."""
    return _damaged() if any(Path(name).anchor or ".." in Path(name).parts for name in dict(files)) else dict(files)


def _damaged() -> Any:
    raise ValueError


def _plant_files(instance: Instance) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as scratch:
        instance.content.write(folder := Path(scratch, "plant"))
        return {f"instances/{instance.fingerprint}/{file.name}": file.read_bytes() for file in sorted(folder.iterdir())}


def _start_file(start: Saved) -> dict[str, bytes]:
    from ..stages.preparation import route_entry

    def entry(design: Design) -> dict[str, Any]:
        lots = {"lots": list(map(route_entry, design.routes))} if design.routes else {}
        return {"cells": design.cells, "stations": list(map(asdict, design.stations)), **lots}

    design = entry(start) if isinstance(start, Design) else {"campaigns": list(map(entry, start))}
    return {
        f"starts/{fingerprint(start)}.json": json.dumps({"format": "ucell-design", "version": 1, **design}).encode()
    }


def _script_files(named: NamedMethod) -> dict[str, bytes]:
    """The file that defines a user's function, with what it imports from beside it. Of a notebook's, the text."""
    function: Any = named.method
    if isinstance(function, str):
        return {}
    while isinstance(function, functools.partial):
        function = function.func
    function = inspect.unwrap(function)
    defined = function if inspect.isroutine(function) else type(function)
    sources: dict[str, bytes] = {}
    with suppress(OSError, TypeError):  # it was typed at a prompt, or is compiled
        path = Path(inspect.getfile(defined))
        is_imported = getattr(sys.modules.get(defined.__module__), "__file__", None) == str(path)
        if is_imported and not is_users_module(defined.__module__):
            return {}
        if path.is_file():
            path = path.resolve()
            sources = {file.relative_to(path.parent).as_posix(): file.read_bytes() for file in _with_imports(path)}
        else:
            sources = {"function.py": inspect.getsource(defined).encode()}
    folder = fingerprint({name: digest(content) for name, content in sources.items()})
    return {f"scripts/{folder}/{name}": content for name, content in sources.items()}


def _with_imports(script: Path) -> Iterator[Path]:
    yield script
    finder = ModuleFinder([str(script.parent)])  # which reads the code, and runs none of it
    with suppress(Exception):
        finder.run_script(str(script))
    files = (getattr(module, "__file__", None) for module in finder.modules.values())
    yield from sorted(Path(file) for file in files if file and file.endswith(".py"))
