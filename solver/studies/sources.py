"""The sources that a study names: files, patterns, bundled names, generated instances and objects."""

import glob
import itertools
from collections.abc import Iterable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from os import PathLike, fspath
from os.path import expanduser
from pathlib import Path
from typing import Any

from ...instances import generate, generate_plant, read
from ...instances.errors import Fault, Faults, InputError, did_you_mean, quote, within
from ...instances.examples import EXAMPLES, example_path
from ...instances.examples.knobs import KNOBS, parse_knob
from ...instances.model.numbers import parse_count, write_number
from ...instances.model.plant import Plant
from ...instances.model.problem import Problem
from .runs import TABLE_FILES, Instance


@dataclass(frozen=True)
class Classed:
    """A source with its class, and with the generator's knobs if it has any."""

    origin: Path | Problem | Plant
    labels: dict[str, Any]


Origin = Path | Problem | Plant | Classed

_GENERATOR_KEYS = ("generate", "machines", "seed", "plant", "class", *KNOBS)
_GENERATOR_EXAMPLE = '{ generate = "tight", machines = [20, 30], seed = [1, 2] }'


def find_sources(entries: object, folder: Path, out: Path | None = None) -> dict[str, Origin]:
    """Each source by its name in the tables. Paths start from `folder`, and patterns match nothing in `out`."""
    found: dict[str, Origin] = {}
    with Faults() as faults:
        for entry in as_list(entries):
            with faults.gather():
                for name, origin in _expand(entry, folder, out):
                    if found.setdefault(name, origin) != origin:
                        faults.add("sources", f"two different ones are named {quote(name)}", "Give each its own name.")
    if not found:
        raise InputError(Fault("sources", "there are none", 'List at least one, as in sources = ["rack"].'))
    return found


def load(name: str, origin: Origin, settings: dict[str, Any]) -> Instance:
    origin, labels = (origin.origin, origin.labels) if isinstance(origin, Classed) else (origin, {})
    with nullcontext() if isinstance(origin, Path) else within(name):  # a file's faults name it already
        content = read(origin, **settings)
    if isinstance(content, Plant):
        from ..stages.required import check_required

        with within(name):
            check_required(content)
    return Instance(name, content, settings, labels)


def as_list(value: Any) -> list[Any]:
    """Where a list is wanted, one value will do."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | Mapping) else [value]


def _expand(entry: object, folder: Path, out: Path | None) -> Iterable[tuple[str, Origin]]:
    if isinstance(entry, Problem | Plant):
        return [(entry.name, entry)]
    if isinstance(entry, Mapping):
        return _classed(entry, folder, out) if "files" in entry else _generated(entry)
    if isinstance(entry, str | PathLike) and fspath(entry):
        return _files(fspath(entry), folder, out)
    remedy = f"Give a path, a pattern, a bundled name, or a table such as {_GENERATOR_EXAMPLE}."
    raise InputError(Fault("sources", f"{quote(entry)} is not a source", remedy))


def _classed(table: Mapping[str, Any], folder: Path, out: Path | None) -> Iterator[tuple[str, Origin]]:
    files = as_list(table["files"])
    if table.keys() != {"files", "class"} or not all(isinstance(entry, str | PathLike) and entry for entry in files):
        remedy = 'Write it as { files = "lines/*.alb", class = "lines" }.'
        raise InputError(Fault("sources", "a class of files needs paths as files, a class, and no other key", remedy))
    for name, path in (pair for entry in files for pair in _files(fspath(entry), folder, out)):
        yield name, Classed(path, {"class": str(table["class"])})


def _files(entry: str, folder: Path, out: Path | None) -> list[tuple[str, Path]]:
    pattern = glob.escape(entry) if _exists(folder / entry) else expanduser(entry)  # noqa: PTH111
    names = sorted(glob.glob(pattern, root_dir=folder, recursive=True)) if "\0" not in pattern else []  # noqa: PTH207
    names = [name for name in names if not _is_inside(folder / name, out) and not Path(name).name.startswith("~$")]
    if names:
        return [(Path(name).as_posix(), folder / name) for name in names]
    if entry in EXAMPLES:
        return [(entry, example_path(entry))]
    nearby = [*EXAMPLES, *(str(Path(entry).parent / path.name) for path in _neighbours(folder / entry))]
    remedy = did_you_mean(entry, nearby, f"Paths start from {folder.absolute()}.")
    raise InputError(Fault("sources", f"no file matches {quote(entry)}", remedy))


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # the name is too long
        return False


def _neighbours(path: Path) -> list[Path]:
    try:
        return list(itertools.islice(path.parent.iterdir(), 1000))
    except (OSError, ValueError):
        return []


def _is_inside(path: Path, out: Path | None) -> bool:
    """Whether the path is the sweep's own folder, or something that the sweep writes there."""
    if out is None:
        return False
    path, out = path.resolve(), out.resolve()
    own = ("runs", "designs", "plots", "provenance", *TABLE_FILES)
    return path == out or any(path.is_relative_to(out / name) for name in own)


def _generated(table: Mapping[str, Any]) -> Iterator[tuple[str, Origin]]:
    """One instance for each combination of kind, size, knobs and seed."""
    with Faults() as faults:
        for key in table:
            if key not in _GENERATOR_KEYS:
                remedy = did_you_mean(key, _GENERATOR_KEYS, f"Write it as {_GENERATOR_EXAMPLE}.")
                faults.add("sources", f"a generated source has no key {quote(key)}", remedy)
        for key in ("generate", "machines", *(key for key in KNOBS if key in table)):
            if not as_list(table.get(key, [])):
                faults.add("sources", f"a generated source lacks {key}", f"Write it as {_GENERATOR_EXAMPLE}.")
        if not isinstance(plant := table.get("plant", False), bool):
            faults.add("sources, plant", f"{quote(plant)} is not true or false", "Write plant = true for a plant.")
    sizes = [parse_count(size, "sources, machines", least=1) for size in as_list(table["machines"])]
    seeds = [parse_count(seed, "sources, seed") for seed in as_list(table.get("seed", 0))]
    knobs = {
        key: [parse_knob(value, f"sources, {key}") for value in as_list(table[key])] for key in KNOBS if key in table
    }
    for kind, size, *shares, seed in itertools.product(as_list(table["generate"]), sizes, *knobs.values(), seeds):
        turned = dict(zip(knobs, shares, strict=True))
        with within("sources"):
            made = (generate_plant if plant else generate)(str(kind), size, seed, **turned)
        ending = "".join(f"-{knob}{write_number(share)}" for knob, share in turned.items()) + "-plant" * plant
        labels = {"class": str(table.get("class", f"{kind}-{size:03}{ending}"))}
        yield f"{kind}-{size:03}-{seed}{ending}", Classed(made, labels | {key: float(turned[key]) for key in turned})
