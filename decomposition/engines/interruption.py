"""How long-running work on an engine ends early: at the deadline, or at Ctrl-C."""

import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from typing import TypeVar

from ..runtime.deadline import Deadline, OutOfTimeError

Item = TypeVar("Item")


def in_time(items: Iterable[Item], deadline: Deadline) -> Iterator[Item]:
    """The items, for as long as the deadline has not passed."""
    for count, item in enumerate(items):
        if count % 64 == 0 and deadline.passed:
            raise OutOfTimeError
        yield item


def off_main_thread(work: Callable[[], Item], *deadlines: Deadline) -> Item:
    """Run an engine where Ctrl-C cannot reach it. Ctrl-C stops the deadlines, and is raised once the work has ended.

    On the main thread Gurobi takes the signal for itself, and stops only its innermost model. SCIP would meet the
    KeyboardInterrupt at the door of a callback, where nothing can catch it.
    """
    if threading.current_thread() is not threading.main_thread():
        return work()
    result: Future[Item] = Future()

    def run() -> None:
        try:
            result.set_result(work())
        except BaseException as error:
            result.set_exception(error)

    worker = threading.Thread(target=run, name="ucell-engine")
    interruption: BaseException | None = None
    while True:
        try:
            if interruption:
                for deadline in deadlines:
                    deadline.stop()
                if worker.ident is None:
                    break
            else:
                worker.start()
            while not wait([result], 0.1).done:  # an endless wait is deaf to signals on some systems
                pass
            break
        except BaseException as error:
            interruption = error
    if interruption:
        raise interruption
    return result.result()
