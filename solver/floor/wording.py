"""What is said of a plan, on the terminal and on paper."""

from ..wording import counted, number, percent
from .plan import FloorPlan


def contents(plan: FloorPlan, operators: int | None) -> str:
    cells = counted(len({machine.cell for machine in plan.machines} - {None}), "cell")
    staff = f", {counted(operators, 'operator')}" if operators else ""
    return f"{plan.hall.length:g} × {plan.hall.width:g} m; {counted(len(plan.machines), 'machine')} in {cells}{staff}"


def claim(plan: FloorPlan, today: FloorPlan | None) -> str:
    """The travel, in one sentence."""
    proof = ", the best arrangement for these cells and aisles" if plan.status == "optimal" else ""
    change = f"; {against(plan.cost, today.cost)} today's" if today else ""
    return f"Travel {number(plan.cost)} units × m{proof}{change}."


def proof(plan: FloorPlan, *, shares: bool) -> str:
    """What the status means. `shares` says whether any operator serves several cells."""
    if plan.status != "optimal":
        return f"No arrangement of these cells along these aisles has a travel below {number(plan.bound, down=True)}."
    rivals = "keeps more cells that share an operator side by side, or as many with" if shares else "has"
    return f"It is proven that no other arrangement of these cells along these aisles {rivals} less travel."


def against(travel: float, other: float) -> str:
    """As in "12% less than"."""
    if travel == other or not other:
        return "the same as" if travel == other else "more than"
    return f"{percent(abs(travel / other - 1))} {'less' if travel < other else 'more'} than"
