"""The `ucell` command: a thin layer on the library, one file for each command.

A command imports the library inside its function, so that `--help` loads none of it.
"""

import sys


def main() -> None:
    """Run the command line, and exit with its status."""
    try:
        from .app import app
        from .terminal import tolerate_any_encoding

        tolerate_any_encoding()
        app(prog_name="ucell")
    except KeyboardInterrupt:  # so early that typer was not yet there to catch it
        sys.exit(130)
