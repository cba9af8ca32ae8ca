"""`verify`: audit a sweep's folder, wherever it is, from its files alone. None of them is run."""

import csv
import functools
import io
import json
import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...instances.errors import Fault, InputError, quote
from ...instances.model.problem import Problem
from ...instances.reading import read
from ...instances.text import read_text
from ..solving.sources import parts_of, prepared, problem_of
from .auditing import record_faults
from .contradictions import find_contradictions
from .formats import table_bytes
from .provenance import Manifest, digest, read_manifest
from .runs import Instance, ListedRun, Record
from .store import Store
from .summary import summarise
from .sweeping import table_files
from .table import finished_runs, to_frame

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class Verification:
    """What does not hold, by run, and what else is worth knowing. The tables are those of the sound records."""

    faults: tuple[str, ...]
    notes: tuple[str, ...]
    designs: int  # that passed the audit
    table: "DataFrame"
    summary: "DataFrame"

    @property
    def valid(self) -> bool:
        return not self.faults

    def to_dict(self) -> dict[str, Any]:
        counts = {"runs": len(self.table), "designs": self.designs}
        found = {"valid": self.valid, **counts, "faults": list(self.faults), "notes": list(self.notes)}
        return {"format": "ucell-verification", "version": 1, **found}

    def __repr__(self) -> str:
        return f"<Verification: runs {len(self.table)}, designs {self.designs}, faults {len(self.faults)}>"


def verify(folder: str | PathLike[str]) -> Verification:
    """Audit every design in a sweep's folder, hold the runs to one another and, if all holds, rebuild the tables.

    Bounds are not proven again: each is only held to every cost on its instance.
    """
    store = Store(Path(folder))
    manifest = read_manifest(store)
    audit = _Audit(store, manifest)
    records = {run.fingerprint: record for run in manifest.runs if (record := audit.listed(run))}
    audit.unlisted()
    audit.faults += find_contradictions(finished_runs(manifest.runs, records))
    table = to_frame(manifest.runs, records)
    if not audit.faults:
        for name, content in table_files(table).items():
            audit.rebuild(name, table_bytes(content, name))
    return Verification(tuple(audit.faults), tuple(audit.notes), len(audit.passed), table, summarise(table))


class _Audit:
    def __init__(self, store: Store, manifest: Manifest) -> None:
        self.faults: list[str] = []
        self.passed: set[str] = set()
        self._store, self._runs = store, {run.fingerprint: run for run in manifest.runs}
        self._changed = [name for name, known in manifest.files.items() if _digest(store.provenance / name) != known]
        self.notes = [f"provenance/{name} is missing, or not as the sweep kept it" for name in self._changed]
        self._problem = functools.lru_cache(8)(self._read_problem)

    def listed(self, run: ListedRun) -> Record | None:
        """The run's record, if it is sound."""
        if any(name.startswith(f"instances/{run.instance}/") for name in self._changed):
            self.faults.append(f"{self._name(run.fingerprint)}: its plant's tables have changed")
        return self._check(run.fingerprint, run)

    def unlisted(self) -> None:
        """The designs of an earlier grid are in no table, but are audited too."""
        for fingerprint in self._store.designed():
            if fingerprint not in self._runs:
                self._check(fingerprint, None)

    def rebuild(self, name: str, content: bytes) -> None:
        path = self._store.folder / name
        if _digest(path) == digest(content):
            return
        if path.suffix == ".csv" and path.is_file():
            self.faults += [f"{name}, {difference}" for difference in self._differences(path, content)]
        if path.is_symlink():  # in a folder from elsewhere, it could lead to any of the user's files
            self.notes.append(f"{name} is a link, so it was not rebuilt")
            return
        try:
            self._store.keep(path, content)
            self.notes.append(f"{name} was missing or different, and has been rebuilt")
        except InputError as error:
            self.notes.append(f"{name} is missing or different, and {error.faults[0].cause}")

    def _check(self, fingerprint: str, run: ListedRun | None) -> Record | None:
        try:
            record = self._store.load(fingerprint)
            if run is None and not (record and record.problems):
                self.notes.append(f"designs/{fingerprint}.json is of no run whose instance is kept: it was not audited")
                return None
            faults = list(self._faults(fingerprint, record, run))
        except InputError as error:
            record, faults = None, [f"{fault.place}: {fault.cause}" for fault in error.faults]
        except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError):
            record, faults = None, ["its record or its design file is damaged"]
        self.faults += [f"{self._name(fingerprint)}: {fault}" for fault in faults]
        if record and not faults and record.cost is not None:
            self.passed.add(fingerprint)
        return None if faults else record

    def _faults(self, fingerprint: str, record: Record | None, run: ListedRun | None) -> Iterator[str]:
        if record is None:
            yield "it is not finished, or its record or its design file is missing or damaged"
        elif record.failed:
            if record.cost is not None or record.bound is not None or float(record.seconds or 0) < 0:
                yield f"it ended {record.status}, but its record has a result"
        else:
            text = read_text(self._store.design_path(fingerprint))
            yield from record_faults(record, json.loads(text), text, self._problems(record, run))

    def _problems(self, record: Record, run: ListedRun | None) -> list[Problem]:
        """What the run solved: its instance, or the problems that stages 1-3 made of it."""
        if run and self._store.problem_path(run.instance).exists():
            return [self._problem(run.instance)]
        if run and not record.problems:  # a record of the first release
            plant = read(self._store.provenance / "instances" / run.instance)
            return [problem_of(part) for part in parts_of(prepared(plant))]
        return list(map(self._problem, record.problems))

    def _read_problem(self, fingerprint: str) -> Problem:
        problem = read(path := self._store.problem_path(fingerprint))
        if not isinstance(problem, Problem) or Instance("", problem).fingerprint != fingerprint:
            raise InputError(Fault(str(path), "it is not the problem that was solved", "Restore it."))
        return problem

    def _differences(self, path: Path, content: bytes) -> Iterator[str]:
        """Values that are not the records'. Rows and columns may be lacking, as after a sweep that was killed."""
        rebuilt = list(csv.DictReader(io.StringIO(content.decode())))
        header = list(rebuilt[0])
        keys = ["run"] if "run" in header else header[: header.index("instances")]
        measured = header[header.index("status" if "run" in header else "instances") :]
        true_rows = {tuple(row[key] for key in keys): row for row in rebuilt}
        with suppress(InputError, csv.Error):
            for row in csv.DictReader(io.StringIO(read_text(path)), restval=""):
                key = tuple(row.get(name, "") for name in keys)
                name = self._name(key[0]) if "run" in header else " ".join(key)
                if (true := true_rows.get(key)) is None:
                    yield f"{name}: the study has no such row"
                elif wrong := [each for each in measured if each in row and not _alike(row[each], true[each])]:
                    yield f"{name}: {wrong[0]} was {quote(row[wrong[0]])}, and the records give {quote(true[wrong[0]])}"

    def _name(self, fingerprint: str) -> str:
        return f"run {fingerprint}" + (f" ({self._runs[fingerprint]})" if fingerprint in self._runs else "")


def _digest(path: Path) -> str | None:
    with suppress(OSError, ValueError):
        return digest(path.read_bytes()) if path.is_file() else None
    return None


def _alike(first: str, second: str) -> bool:
    """A spreadsheet may have saved a number with fewer digits."""
    with suppress(ValueError):
        return math.isclose(float(first), float(second), rel_tol=1e-9)
    return first == second
