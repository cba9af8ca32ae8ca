"""Finished runs of a plant that the stages now turn into another problem."""

import json
from pathlib import Path

from ...instances.model.plant import Plant
from .runs import Instance

STAGES_REVISION = 2  # goes up whenever stages 1-3 make another problem of an equal plant


class Outdated:
    """Tells for the design of a record that an earlier revision of the stages made. Each plant is prepared once."""

    def __init__(self) -> None:
        self._known: dict[str, bool] = {}

    def __call__(self, instance: Instance, design: Path) -> bool:
        from ..stages.drift import has_same_problem
        from ..stages.pipeline import prepare

        if not isinstance(instance.content, Plant):
            return False
        if instance.fingerprint not in self._known:
            try:
                document = json.loads(design.read_bytes())
                if "lots" not in document:  # the run ended before it had a problem
                    return False
                self._known[instance.fingerprint] = not has_same_problem(document, prepare(instance.content))
            except (OSError, ValueError, LookupError, TypeError):  # damaged from outside, or the plant is now refused
                return True
        return self._known[instance.fingerprint]
