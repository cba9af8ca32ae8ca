"""`ucell generate`."""

from pathlib import Path
from typing import Annotated, Any

from ..options import flag
from ..terminal import note, print_json_text

_OUT_HELP = (
    "A problem file (.json), or a plant as a workbook (.xlsx) or a folder of CSV files. "
    "Without it, the problem file is printed."
)
_FORCE_HELP = "Replace a workbook or tables that are already there."


def _knob(help: str) -> Any:
    return flag(value="0..1", help=help, panel="Knobs (each changes one thing; left out, it is as the kind has it)")


def generate(
    kind: Annotated[str, flag(value="NAME", help="clear, mixed, tight, strict, wide or dense.")] = "clear",
    machines: Annotated[int, flag(value="N", help="The number of machines, up to 2,000.")] = 30,
    seed: Annotated[int, flag(value="N", help="The same seed always gives the same plant.")] = 0,
    tightness: Annotated[str | None, _knob("How full the work leaves the last station that it needs.")] = None,
    flow_density: Annotated[str | None, _knob("The share of pairs of machines that have flow.")] = None,
    order_strength: Annotated[str | None, _knob("The share of pairs of machines that precedence orders.")] = None,
    out: Annotated[Path | None, flag("--out", "-o", value="PATH", help=_OUT_HELP)] = None,
    as_json: Annotated[bool, flag("--json", help="Print the problem file, also with --out.")] = False,
    force: Annotated[bool, flag("--force", help=_FORCE_HELP)] = False,
) -> None:
    """Make a synthetic problem or plant.

    \b
    Kinds:
      clear   distinct product families
      mixed   a quarter of the steps stray from their family
      tight   little idle time, and dear stations
      strict  one shared station for each cell
      wide    cells of 8 to 16 machines
      dense   flow between most pairs, and almost one chain of precedence

    \b
    Examples:
      ucell generate --kind tight --machines 45 --seed 7 --out problem.json
      ucell generate --machines 60 --out plant.xlsx
      ucell generate --kind mixed --order-strength 0.8 --out ordered.json
    """
    from ....instances.examples import generator
    from ....instances.formats.problem_file import problem_json
    from ..outputs import write_source

    knobs = {"tightness": tightness, "flow_density": flow_density, "order_strength": order_strength}
    if out is not None:
        is_problem = out.suffix.lower() == ".json"
        make = generator.generate if is_problem else generator.generate_plant
        write_source(make(kind, machines, seed, **knobs), out, overwrite=force or is_problem)
        note(f"Wrote {out}")
    if out is None or as_json:
        print_json_text(problem_json(generator.generate(kind, machines, seed, **knobs)).rstrip())
