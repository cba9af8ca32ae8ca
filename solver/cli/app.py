"""The table of commands, and what all of them have in common: their help, and their refusal of bad input."""

from collections import defaultdict
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from .commands.check import check
from .commands.compare import compare
from .commands.example import example
from .commands.export import export
from .commands.families import families
from .commands.generate import generate
from .commands.layout import layout
from .commands.prepare import prepare
from .commands.report import report
from .commands.sequence import sequence
from .commands.solve import solve
from .commands.sweep import sweep
from .commands.tradeoff import tradeoff
from .commands.verify import verify
from .terminal import ExitStatus, complain, note, stdout


class _Command(TyperCommand):
    def invoke(self, ctx: Any) -> Any:
        from ...decomposition.model.ledger import FalseClaimError
        from ...instances.errors import InputError

        try:
            return super().invoke(ctx)
        except InputError as error:
            for fault in error.faults:
                complain(fault)
            raise typer.Exit(ExitStatus.BAD_INPUT) from None
        except FalseClaimError as error:
            complain(f"false-claim: {error}.")
            raise typer.Exit(ExitStatus.FAULTS) from None
        except KeyboardInterrupt:  # a search keeps its result, so this came before or after one
            note("Interrupted.")
            raise typer.Exit(ExitStatus.INTERRUPTED) from None
        except BrokenPipeError:
            raise
        except OSError as error:  # such as a full disk behind standard output
            complain(f"{error.filename or 'input or output'}: {error.strerror or error}.")
            raise typer.Exit(ExitStatus.BAD_INPUT) from None

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return [piece.replace("{", "").replace("}", "") for piece in super().collect_usage_pieces(ctx)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """List the flags under their headings. typer's own panels leave too little room beside the longest flag."""
        sections: defaultdict[str, list[tuple[str, str]]] = defaultdict(list)
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                heading = "Options"
                if parameter.param_type_name == "argument":
                    heading, record = "Arguments", (record[0].split()[0], record[1].replace("  [required]", ""))
                sections[getattr(parameter, "rich_help_panel", None) or heading].append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records, col_max=22)


app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        stdout.print(f"ucell {version('ucell')}")
        raise typer.Exit


@app.callback()
def ucell(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
    ] = False,
) -> None:
    """Group machines into cells, balance operators along U-shaped lines, and prove how good the design is."""


for command in (
    solve,
    report,
    prepare,
    check,
    tradeoff,
    families,
    layout,
    sequence,
    example,
    generate,
    compare,
    sweep,
    verify,
    export,
):
    app.command(cls=_Command)(command)
