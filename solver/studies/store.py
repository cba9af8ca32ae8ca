"""A sweep's folder. Each finished run is one file that appears whole or not at all; all else is made from those."""

import itertools
import json
import re
from collections.abc import Generator, Iterable
from contextlib import contextmanager, suppress
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ...instances.errors import Fault, InputError, quote
from ...instances.model.problem import Problem
from ...instances.storage import write_bytes, write_text
from .outdated import STAGES_REVISION, Outdated
from .planning import plain
from .runs import TABLE_FILES, Instance, Record, Run

_FORMAT, _VERSION = "ucell-run", 1
_RECORD_KEYS = tuple(field.name for field in fields(Record) if field.name not in ("design", "problem_files"))

FINGERPRINT = "[0-9a-f]{20}"


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._runs = folder / "runs"
        self._designs = folder / "designs"
        self.provenance = folder / "provenance"
        self.manifest = self.provenance / "study.json"
        self._is_outdated = Outdated()
        self._superseded: set[str] = set()

    @contextmanager
    def locked(self) -> Generator[None]:
        """Have the folder to oneself. The system drops the lock when its process ends, in whatever way."""
        lock = FileLock(self.folder / ".lock", timeout=0.5)
        try:
            self._refuse_a_strangers()
            for folder in (self._runs, self._designs):
                folder.mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            remedy = "Wait for it to end, or choose another folder as out."
            raise InputError(Fault(str(self.folder), "another sweep is using this folder", remedy)) from None
        except OSError as error:
            cause = f"it cannot be used as a folder ({error.strerror or error})"
            raise InputError(Fault(str(self.folder), cause, "Choose another as out.")) from None
        try:
            self._clear_drafts()
            yield
        finally:
            lock.release()

    def finished(self, runs: Iterable[Run]) -> dict[str, Record]:
        """The records of those of the runs that were made, by fingerprint, without their designs."""
        return {run.fingerprint: record.slim() for run in runs if (record := self.load(run.fingerprint, run.instance))}

    def designed(self) -> list[str]:
        """The fingerprints of all the runs that have a design file."""
        return sorted(path.stem for path in self._designs.glob("*.json") if re.fullmatch(FINGERPRINT, path.stem))

    def design_path(self, run: Run | str) -> Path:
        return self._designs / f"{run if isinstance(run, str) else run.fingerprint}.json"

    def problem_path(self, fingerprint: str) -> Path:
        if not re.fullmatch(FINGERPRINT, fingerprint):
            raise ValueError(f"{fingerprint!r} is not a fingerprint")
        return self.provenance / "instances" / f"{fingerprint}.json"

    def keep(self, path: Path, content: bytes) -> None:
        """Write a file, unless it is already so."""
        with suppress(OSError):  # writing will say what is wrong
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.is_file() and path.read_bytes() == content:
                return
        write_bytes(path, content)

    def save(self, run: Run, record: Record) -> None:
        """The record is written last, so that there never is one without its design."""
        if run.fingerprint in self._superseded:
            self._set_aside(run)
        self.forget([run])
        if isinstance(run.instance.content, Problem):
            record = replace(record, problems=[run.instance.fingerprint])
        for fingerprint, text in zip(record.problems, record.problem_files, strict=False):
            self.keep(self.problem_path(fingerprint), text.encode())
        if record.design:
            write_text(self.design_path(run), json.dumps(record.design, indent=1) + "\n")
        else:
            self.design_path(run).unlink(missing_ok=True)
        document = {
            "format": _FORMAT,
            "version": _VERSION,
            "fingerprint": run.fingerprint,
            "stages_revision": STAGES_REVISION,
            "source": run.instance.name,
            "settings": run.instance.settings,
            "options": run.options.shown,
        } | {key: getattr(record, key) for key in _RECORD_KEYS}
        write_text(self._record_path(run.fingerprint), json.dumps(document, indent=1, default=plain) + "\n")

    def forget(self, runs: Iterable[Run]) -> None:
        for run in runs:
            self._record_path(run.fingerprint).unlink(missing_ok=True)

    def _record_path(self, fingerprint: str) -> Path:
        return self._runs / f"{fingerprint}.json"

    def load(self, fingerprint: str, instance: Instance | None = None) -> Record | None:
        """None if it is missing, damaged from outside, or of another problem than `instance` now makes."""
        path = self._record_path(fingerprint)
        try:
            document: Any = json.loads(path.read_bytes())
        except (FileNotFoundError, NotADirectoryError, ValueError):
            return None
        except OSError as error:
            raise InputError(Fault(str(path), f"it cannot be read ({error.strerror})", "Check its rights.")) from None
        if not isinstance(document, dict) or document.get("format") != _FORMAT:
            return None
        if (version := document.get("version")) != _VERSION:
            cause = f"its format has version {quote(version)}, and this ucell reads version {_VERSION}"
            raise InputError(Fault(str(path), cause, "Upgrade ucell, or choose another folder as out."))
        if document.get("fingerprint") != fingerprint or "status" not in document:
            return None
        # A field that was added since the record was written takes its default.
        record = Record(**{key: document[key] for key in _RECORD_KEYS if key in document})
        if record.failed:
            return record
        if not (design := self.design_path(fingerprint)).is_file():
            return None
        if document.get("stages_revision") != STAGES_REVISION and instance and self._is_outdated(instance, design):
            self._superseded.add(fingerprint)
            return None
        return record

    def _set_aside(self, run: Run) -> None:
        """Keep the record and the design of the problem that the plant used to give."""
        self._superseded.remove(run.fingerprint)
        for path in (self._record_path(run.fingerprint), self.design_path(run)):
            (path.parent / "superseded").mkdir(exist_ok=True)
            path.replace(path.parent / "superseded" / path.name)

    def move_strangers_aside(self) -> list[Path]:
        """A summary in a folder that has yet to get its first one is the user's own. Returns the new names."""
        moved = []
        for path in (self.folder / name for name in TABLE_FILES if name.startswith("summary")):
            if path.exists() and not self.manifest.exists():
                names = (path.with_stem(f"summary-yours-{number}") for number in itertools.count(1))
                moved.append(path.rename(next(name for name in names if not name.exists())))
        return moved

    def _refuse_a_strangers(self) -> None:
        """Results that no sweep wrote are not overwritten."""
        for name in ("results.csv", "results.md", "results.tex"):
            if (self.folder / name).exists() and not (self._runs.is_dir() or self._designs.is_dir()):
                cause = f"it holds a {name}, but no sweep's runs"
                raise InputError(Fault(str(self.folder), cause, "Move that file, or choose another folder as out."))

    def _clear_drafts(self) -> None:
        """Remove what a sweep that was killed had half written."""
        for folder in (self.folder, self._runs, self._designs, self.folder / "plots", *self.provenance.glob("**/")):
            for draft in folder.glob(".ucell-*"):
                with suppress(OSError):
                    draft.unlink()
