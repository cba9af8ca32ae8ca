"""Writing files whole or not at all."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path

from .errors import Fault, InputError


def check_writable(path: str | PathLike[str]) -> None:
    """Refuse a path that could not be written, before any work is spent on its content. Nothing is changed."""
    target = Path(os.path.realpath(path))
    try:
        with suppress(FileNotFoundError):
            target.stat()  # fails on a name that is too long
        if not target.parent.is_dir():
            raise InputError(Fault(str(path), "its folder does not exist", "Make the folder, or choose another."))
        if target.exists() and not target.is_file():
            cause = "it is a folder" if target.is_dir() else "it is not an ordinary file"
            raise InputError(Fault(str(path), cause, "Give the name of a file."))
        if target.exists():
            target.open("r+b").close()  # fails if it is read-only, or open in a spreadsheet on Windows
        # Not with `tempfile`, which on Windows takes a refusal for a name in use, and tries billions of others.
        probe = _draft_beside(target, "")
        probe.touch(exist_ok=False)
        with suppress(OSError):
            probe.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


@contextmanager
def replacing(path: str | PathLike[str]) -> Iterator[Path]:
    """A draft with the same suffix to write to, which takes the path's place only if the block ends well."""
    check_writable(path)
    target = Path(os.path.realpath(path))
    draft = _draft_beside(target, Path(path).suffix)
    try:
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def write_bytes(path: str | PathLike[str], content: bytes) -> None:
    """Write a file atomically: a reader sees the old content or the new, even after a crash."""
    with replacing(path) as draft:
        draft.write_bytes(content)


def write_text(path: str | PathLike[str], text: str) -> None:
    """Write UTF-8 atomically, with the line ends as given."""
    write_bytes(path, text.encode())


def _draft_beside(target: Path, suffix: str) -> Path:
    return target.with_name(f".ucell-{uuid.uuid4().hex}{suffix}")


def _unwritable(path: str | PathLike[str], error: OSError) -> InputError:
    cause = f"it cannot be written ({error.strerror or error})"
    return InputError(Fault(str(path), cause, "Close any program that has it open, or choose another place."))
