"""Saving the best answer while its search still runs, so that not even `kill -9` loses it."""

import copy
import json
import threading
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from os import PathLike
from typing import Any, Protocol, Self

from ...decomposition.model.ledger import FalseClaimError, Ledger, Standing
from ...instances.errors import InputError
from ...instances.storage import check_writable, write_text
from .signals import diverting_interrupts

_GLANCE = 0.25  # seconds between looks at the ledger
_REST_FACTOR = 50  # a save is followed by a rest of so many times its length, to leave the processor to the search
_LONGEST_REST = 4.0


class Savable(Protocol):
    def to_dict(self) -> dict[str, Any]: ...


@dataclass
class _Followed:
    ledger: Ledger[Any]
    answer_of: Callable[[Standing[Any]], Savable]
    first: Standing[Any]  # before any method has claimed anything
    saved: Standing[Any] | None = None


class Autosave:
    """Within its `with` block, keeps each JSON file at the best answer so far of the search that it is given to.

    A file is replaced whole, is a few seconds behind at most, and is not touched until there is a solution. If the
    block ends with an exception, the files are brought up to date. If it ends well, the final answer is the caller's
    to write. A save that fails does not end the search: `warn` is told once, and the next one is tried as usual.
    """

    def __init__(self, *paths: str | PathLike[str], warn: Callable[[str], object] = warnings.warn) -> None:
        for path in paths:
            check_writable(path)
        self._paths, self._warn = paths, warn
        self._warned: set[str] = set()
        self._followed: list[_Followed] = []
        self._convert: Callable[[Any], Savable] = lambda answer: answer
        self._closed = threading.Event()
        self._saver = threading.Thread(target=self._keep_saving, name="ucell-autosave", daemon=True)

    def __enter__(self) -> Self:
        self._saver.start()
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        with diverting_interrupts(lambda: None):
            self._closed.set()
            self._saver.join()
            if error:
                self._save(disproved=isinstance(error, FalseClaimError))

    def follow(self, ledger: Ledger[Any], answer_of: Callable[[Standing[Any]], Any]) -> None:
        """From now on, save `answer_of(ledger.standing).to_dict()` whenever the ledger has a solution and news.

        Call it before the search begins. `answer_of` runs on another thread. The ledger that was followed before is
        still saved until this one has a solution.
        """
        if self._paths:
            convert, earlier = self._convert, filter(None, [self._latest()])
            self._followed[:] = [*earlier, _Followed(ledger, lambda now: convert(answer_of(now)), ledger.standing)]

    def through(self, convert: Callable[[Any], Any]) -> Self:
        """The same files, for a search within a larger question: `convert` makes its answer that of the question."""
        view = copy.copy(self)
        view._convert = lambda answer: self._convert(convert(answer))
        return view

    def _latest(self) -> _Followed | None:
        return next((one for one in self._followed[::-1] if one.ledger.standing.solution is not None), None)

    def _keep_saving(self) -> None:
        rest = _GLANCE
        while not self._closed.wait(rest):
            began = time.monotonic()
            self._save()
            rest = max(_GLANCE, min(_REST_FACTOR * (time.monotonic() - began), _LONGEST_REST))

    def _save(self, *, disproved: bool = False) -> None:
        """A solution is audited, so it outlives a false claim. The bound does not."""
        if (followed := self._latest()) is None:
            return
        standing = followed.ledger.standing
        if disproved:
            standing = replace(standing, bound=followed.first.bound)
        if standing is followed.saved:
            return
        try:
            text = json.dumps(followed.answer_of(standing).to_dict(), indent=2) + "\n"
        except Exception as error:  # such as a statistic of the user's own that JSON cannot hold
            self._warn_once(f"{type(error).__name__}: {error}")
        else:
            if all([self._write(path, text) for path in self._paths]):  # noqa: C419 (each is tried)
                followed.saved = standing

    def _write(self, path: str | PathLike[str], text: str) -> bool:
        try:
            write_text(path, text)
        except InputError as error:
            self._warn_once(str(error))
            return False
        return True

    def _warn_once(self, cause: str) -> None:
        if cause not in self._warned:
            self._warned.add(cause)
            self._warn(f"The best so far was not saved, and the search goes on. {cause}")
