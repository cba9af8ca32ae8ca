"""What is said of a plan, on the terminal and on paper."""

from collections.abc import Iterator

from ..wording import counted, number, percent
from .answers import Layout
from .plan import FloorPlan

WALK_HEADERS = (">Operator", ">Metres", ">Seconds", ">Busy", ">With walking", "Fits the cycle")


def contents(plan: FloorPlan, operators: int | None) -> str:
    cells = counted(len({machine.cell for machine in plan.machines} - {None}), "cell")
    staff = f", {counted(operators, 'operator')}" if operators else ""
    return f"{plan.hall.length:g} × {plan.hall.width:g} m; {counted(len(plan.machines), 'machine')} in {cells}{staff}"


def claim(plan: FloorPlan, today: FloorPlan | None) -> str:
    """The travel, in one sentence."""
    proof = ", the best arrangement for these cells and aisles" if plan.status == "optimal" else ""
    change = f"; {against(plan.cost, today.cost)} today's" if today else ""
    return f"Travel {number(plan.cost)} units × m{proof}{change}."


def proof(layout: Layout) -> str:
    """What the status of its plan means."""
    plan = layout.plan
    assert plan
    if plan.status != "optimal":
        return f"No arrangement of these cells along these aisles has a travel below {number(plan.bound, down=True)}."
    shares = _shares_operators(layout)
    rivals = "keeps more cells that share an operator side by side, or as many with" if shares else "has"
    return f"It is proven that no other arrangement of these cells along these aisles {rivals} less travel."


def comparisons(layout: Layout) -> Iterator[str]:
    """The travel against that of today's cells, and against an arbitrary order; and why, if it is the longer."""
    plan, today = layout.plan, layout.today
    assert plan
    unordered = f", {against(plan.cost, plan.arbitrary)} with the cells in arbitrary order" if plan.cells[1:] else ""
    yield f"Travel is {number(plan.cost)} units × m{unordered}."
    if today:
        change = against(plan.cost, today.cost)
        yield f"That is {change} the {number(today.cost)} of today's cells, placed in this hall by the same rules."
    above_arbitrary = bool(unordered) and plan.cost > plan.arbitrary
    if (above_arbitrary or (today and plan.cost > today.cost)) and _shares_operators(layout):
        yield "Cells that share an operator are put side by side first, even where parts then travel further."
    elif above_arbitrary:
        yield "The arbitrary order ignores the cells' sizes, so it may not fit in the hall."


def _shares_operators(layout: Layout) -> bool:
    assert layout.plan
    cell_of = {machine.id: machine.cell for machine in layout.plan.machines}
    return any(len({cell_of[machine] for machine in walk.machines}) > 1 for walk in layout.walks)


def walk_rows(layout: Layout) -> list[list[str]]:
    """Those who walk at all, and first those whom it takes past the cycle."""
    walks = sorted((walk for walk in layout.walks if walk.metres), key=lambda walk: not walk.overruns)
    return [
        [
            str(walk.station),
            f"{walk.metres:.1f}",
            f"{walk.seconds:.1f}",
            percent(walk.work),
            "-" if walk.walking is None else percent(walk.work + walk.walking),
            "-" if walk.walking is None else "no" if walk.overruns else "yes",
        ]
        for walk in walks
    ]


def against(travel: float, other: float) -> str:
    """As in "12% less than"."""
    if travel == other or not other:
        return "the same as" if travel == other else "more than"
    return f"{percent(abs(travel / other - 1))} {'less' if travel < other else 'more'} than"
