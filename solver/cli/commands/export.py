"""`ucell export`."""

from pathlib import Path
from typing import Annotated, Any

from ..options import Quiet, Source, check_outputs, flag, with_setting_flags
from ..terminal import note, warn


@with_setting_flags
def export(
    source: Source,
    *,
    out: Annotated[Path, flag("--out", "-o", value="FILE", help="The file to write: .lp or .mps.")],
    method: Annotated[str, flag(value="NAME", help="milp, or paper with its products of variables.")] = "milp",
    quiet: Quiet = False,
    settings: dict[str, Any],
) -> None:
    """Write a compact formulation for another solver."""
    from ....instances import Problem, read
    from ...formulations.export import SUFFIXES, write_formulation
    from ...stages import prepare

    check_outputs([out], SUFFIXES, inputs=[source])
    problem, warnings = read(source, **settings), []
    if not isinstance(problem, Problem):
        preparation = prepare(problem)
        problem, warnings = preparation.problem, list(preparation.warnings)
    warnings += write_formulation(problem, method, out)
    if not quiet:
        for warning in warnings:
            warn(warning)
        note(f"Wrote {out}")
