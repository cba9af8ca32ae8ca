"""The flags with which `solve` and `compare` change the decomposition, and the log of its cuts."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from .options import flag, keyword, with_flags

if TYPE_CHECKING:
    from ..solving.result import Result

_EXPERIMENTS = "Experiments"
_PARTS = "heuristic, strong-cuts, stabilisation, enumeration, or a family of cuts"
_FLAGS = {
    "without": flag("--without", value="PART", help=f"Switch off {_PARTS}. Repeatable.", panel=_EXPERIMENTS),
    "parameters": flag("--parameter", value="NAME=VALUE", help="Set a parameter. Repeatable.", panel=_EXPERIMENTS),
    "cuts": flag("--cut", value="script.py:function", help="Add cuts of your own. Repeatable.", panel=_EXPERIMENTS),
    "pricers": flag("--pricer", value="script.py:function", help="Add a pricer. Repeatable.", panel=_EXPERIMENTS),
}

CutLog = Annotated[
    Path | None, flag("--cut-log", value="FILE", help="Save each cut with its reason (.csv).", panel=_EXPERIMENTS)
]


def with_experiment_flags(command: Callable[..., None]) -> Callable[..., None]:
    """The command takes a parameter `experiment: dict[str, Any]`, which gets those given, as keywords of `solve`."""
    flags = [keyword(name, Annotated[list[str] | None, option], None) for name, option in _FLAGS.items()]
    return with_flags(command, "experiment", flags, lambda values: {k: given for k, given in values.items() if given})


def write_cut_log(result: "Result", path: Path) -> None:
    from ...instances.storage import write_text
    from ...instances.tables import csv_text

    write_text(path, csv_text(("seconds", "family", "reason"), result.cut_log or ()))
