"""What users call."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..decomposition.extensions import Cut
    from ..decomposition.model.ledger import FalseClaimError, Progress
    from ..decomposition.model.search import Search
    from .floor.answers import FacilityOrder, Layout
    from .floor.plan import FloorPlan
    from .floor.run import layout
    from .report.proposal import Proposal
    from .report.proposing import propose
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
    "FacilityOrder",
    "FalseClaimError",
    "FloorPlan",
    "Interrupted",
    "Layout",
    "Preparation",
    "Progress",
    "Proposal",
    "Result",
    "Schedule",
    "Search",
    "evaluate",
    "layout",
    "prepare",
    "propose",
    "sequence",
    "solve",
]

# Each name is imported when it is first used, so that `ucell --help` loads neither numpy nor networkx.
_HOMES = {
    "Autosave": ".solving.autosave",
    "Cut": "..decomposition.extensions",
    "FacilityOrder": ".floor.answers",
    "FalseClaimError": "..decomposition.model.ledger",
    "FloorPlan": ".floor.plan",
    "Interrupted": ".solving.run",
    "Layout": ".floor.answers",
    "Preparation": ".stages.preparation",
    "Progress": "..decomposition.model.ledger",
    "Proposal": ".report.proposal",
    "Result": ".solving.result",
    "Schedule": ".sequencing",
    "Search": "..decomposition.model.search",
    "evaluate": ".solving.evaluation",
    "layout": ".floor.run",
    "prepare": ".stages",
    "propose": ".report.proposing",
    "sequence": ".sequencing",
    "solve": ".solving.run",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
