"""The `ucell` command: a thin layer on the library, one file for each command.

A command imports the library inside its function, so that `--help` loads none of it.
"""

import gc
import os
import sys
import threading


def main() -> None:
    """Run the command line, and exit with its status."""
    try:
        from ..solving.signals import treat_endings_as_ctrl_c

        treat_endings_as_ctrl_c()
        from .app import app
        from .terminal import tolerate_any_encoding

        tolerate_any_encoding()
        app(prog_name="ucell")
    except KeyboardInterrupt:  # so early that typer was not yet there to catch it
        sys.exit(130)
    except SystemExit as ending:
        _flush()
        # A compilation or a search that was left behind cannot be stopped, and may crash Python as it tidies up.
        if any(thread.name == "ucell-search" for thread in threading.enumerate()):
            os._exit(ending.code if isinstance(ending.code, int) else 1)
        gc.freeze()  # Python's last collections would walk all that numba has loaded, and only delay the exit
        raise


def _flush() -> None:
    """Output that cannot be delivered is dropped here, so that Python does not trip over it on its way out."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
