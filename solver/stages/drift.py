"""How stages 1-3 now differ from what a design file says that they gave."""

import math
from collections.abc import Mapping
from typing import Any

from ...instances.errors import counted, quote
from ...instances.model.numbers import show_number
from .graph import essential_arcs
from .preparation import Preparation


def changed_types(document: Mapping[str, Any], preparation: Preparation) -> list[str]:
    """A phrase for each type whose machines or work are no longer those in the file."""
    stored = {entry["type"]: entry for entry in document["machines"]}
    changes = []
    for count in preparation.machines:
        name, entry = quote(count.type), stored.pop(count.type, None)
        if entry is None:
            changes.append(f"{name} is new")
        elif (role := entry.get("role", "cell")) != count.role:
            changes.append(f"{name} had the role {role} and now has {count.role}")
        elif entry["count"] != count.count:
            changes.append(f"{name} had {counted(entry['count'], 'machine')} and now has {count.count}")
        elif not math.isclose(entry["workload"], count.workload):
            work = show_number(entry["workload"]), show_number(count.workload)
            changes.append(f"{name} had a workload of {work[0]} and now has {work[1]}")
    return changes + [f"{quote(name)} is gone" for name in stored]


def is_of_first_revision(document: Mapping[str, Any]) -> bool:
    """Whether the file is from the stages of release 2311026, which lost a route's order at backflow."""
    return any("route" not in lot for lot in document["lots"])


def has_same_problem(document: Mapping[str, Any], preparation: Preparation) -> bool:
    """Whether a file of the first revision, made from an equal plant, was for the problem that the plant gives now."""
    stored = [(lot["id"], lot["units"], tuple(lot["machines"])) for lot in document["lots"]]
    now = [(lot.id, float(lot.units), lot.machines) for lot in preparation.lots]
    if stored != now or changed_types(document, preparation):
        return False
    if not preparation.backflow:
        return True
    moves = {arc for lot in preparation.lots for arc in lot.arcs}
    kept = moves - {(arc["from"], arc["to"]) for arc in document["backflow"]}
    return set(essential_arcs(kept)) == set(preparation.problem.precedence)
