"""The signals that ask a program to end: Ctrl-C, `kill`, a closed terminal, and Ctrl-Break on Windows."""

import signal
import threading
from collections.abc import Callable, Generator
from contextlib import contextmanager

_ENDINGS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


def treat_endings_as_ctrl_c() -> None:
    """Have each of them raise `KeyboardInterrupt`. One that is ignored, as under `nohup`, stays ignored.

    This is for a program to choose. A library that did it would keep its caller's processes from being ended.
    """
    for number in _handled_by(signal.SIG_DFL):
        signal.signal(number, signal.default_int_handler)


@contextmanager
def diverting_interrupts(note: Callable[[], object]) -> Generator[None]:
    """Within the block, a signal that would raise `KeyboardInterrupt` calls `note` instead, which must take no lock.

    A program's own handlers are left in place.
    """
    diverted = _handled_by(signal.default_int_handler)
    try:
        for number in diverted:
            signal.signal(number, lambda *_: note())
        yield
    finally:
        for number in diverted:
            signal.signal(number, signal.default_int_handler)


def _handled_by(handler: object) -> list[int]:
    """Only the main thread hears signals, or may say who handles them."""
    if threading.current_thread() is not threading.main_thread():
        return []
    return [number for number in _ENDINGS if signal.getsignal(number) is handler]
