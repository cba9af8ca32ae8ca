"""Where the commands write, and how they end. Results go to standard output, all else to standard error."""

import errno
import io
import json
import os
import re
import stat
import sys
from collections.abc import Collection
from contextlib import suppress
from enum import IntEnum
from typing import Any

from rich.console import Console
from rich.text import Text


class ExitStatus(IntEnum):
    DONE = 0
    FAULTS = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    NO_DESIGN = 4
    INTERRUPTED = 130


class _Console(Console):
    """Reads no markup or emoji codes in text, and outlives a reader that has gone, such as a closed terminal."""

    def __init__(self, *, stderr: bool) -> None:
        super().__init__(stderr=stderr, markup=False, emoji=False, highlight=False)

    def _check_buffer(self) -> None:
        try:
            super()._check_buffer()
        except OSError as error:
            if error.errno != errno.EIO or not stat.S_ISCHR(os.fstat(self.file.fileno()).st_mode):
                raise
            self.on_broken_pipe()

    def on_broken_pipe(self) -> None:
        # Files may remain to be written, and the exit status is still wanted, so the command goes on unheard.
        self.quiet = True
        os.dup2(os.open(os.devnull, os.O_WRONLY), self.file.fileno())


stdout = _Console(stderr=False)
stderr = _Console(stderr=True)


def tolerate_any_encoding() -> None:
    """Spell out, rather than fail on, the characters that the terminal's encoding lacks."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def note(text: object, label: str = "", style: str = "") -> None:
    """One line on standard error. It is left to the terminal to wrap, so that a log can be searched."""
    from ..wording import printable

    with suppress(OSError):  # a log that is full must not end the search
        stderr.print(Text.assemble((label, style), printable(text)), soft_wrap=True)


def warn(text: object) -> None:
    note(text, "Warning: ", "yellow")


def note_reading(source: object, *, quiet: bool) -> None:
    """Which column of a plant's tables was read as what, in which unit, and what was left out."""
    for line in () if quiet else str(getattr(source, "reading", "")).splitlines():
        note(line, "Read: ", "dim")


def warn_of(source: object, *, quiet: bool, but_for: Collection[str] = ()) -> None:
    """The warnings of a plant, its preparation or an answer, but for those that have been given already."""
    for warning in () if quiet else getattr(source, "warnings", ()):
        if warning not in but_for:
            warn(warning)


def warn_ahead(source: object, *, quiet: bool) -> Collection[str]:
    """Give the warnings that need not wait for the search, since the user may want to stop it. Returns them."""
    from ...instances.model.plant import Plant
    from ..stages.horizon import horizon_warnings
    from ..stages.setups import setup_warnings

    warnings: list[str] = list(getattr(source, "warnings", ()))
    if isinstance(source, Plant):
        warnings.extend(horizon_warnings(source) + setup_warnings(source))
    for warning in () if quiet else warnings:
        warn(warning)
    return warnings


def complain(text: object) -> None:
    note(text, "Error: ", "bold red")


def print_json(data: Any) -> None:
    """JSON on standard output, in ASCII so that it is valid in any encoding."""
    print_json_text(json.dumps(data, indent=2))


def print_json_text(text: str) -> None:
    """The same for JSON that is already text, where only strings can hold other characters."""
    stdout.out(re.sub(r"[^\0-~]+", lambda match: json.dumps(match[0])[1:-1], text), highlight=False)
