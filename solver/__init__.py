"""What users call."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..decomposition.extensions import Cut
    from ..decomposition.model.ledger import FalseClaimError, Progress
    from ..decomposition.model.search import Search
    from .sequencing import Schedule, sequence
    from .solving.autosave import Autosave
    from .solving.evaluation import evaluate
    from .solving.result import Result
    from .solving.run import Interrupted, solve
    from .stages import prepare
    from .stages.preparation import Preparation

__all__ = [
    "Autosave",
    "Cut",
    "FalseClaimError",
    "Interrupted",
    "Preparation",
    "Progress",
    "Result",
    "Schedule",
    "Search",
    "evaluate",
    "prepare",
    "sequence",
    "solve",
]

# Each name is imported when it is first used, so that `ucell --help` loads neither numpy nor networkx.
_HOMES = {
    "Autosave": ".solving.autosave",
    "Cut": "..decomposition.extensions",
    "FalseClaimError": "..decomposition.model.ledger",
    "Interrupted": ".solving.run",
    "Preparation": ".stages.preparation",
    "Progress": "..decomposition.model.ledger",
    "Result": ".solving.result",
    "Schedule": ".sequencing",
    "Search": "..decomposition.model.search",
    "evaluate": ".solving.evaluation",
    "prepare": ".stages",
    "sequence": ".sequencing",
    "solve": ".solving.run",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
