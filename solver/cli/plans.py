"""A floor plan, or the answer to a layout benchmark, in words and tables."""

from ..floor.answers import FacilityOrder, Layout
from ..floor.plan import FloorPlan
from ..floor.wording import WALK_HEADERS, comparisons, contents, proof, walk_rows
from ..wording import counted, plain_number
from .display import heading, listing, say, table
from .summary import STYLES, show_result


def show_layout(layout: Layout, *, full: bool) -> None:
    result, plan = layout.result, layout.plan
    if plan is None or result.design is None:
        show_result(result, full=full)
        return
    say(f" {proof(layout)}", lead=f"{result.problem.name}: {plan.status}.", style=STYLES[plan.status])
    for comparison in comparisons(layout):
        say(comparison)
    say(f"Hall {contents(plan, len(layout.walks))}")
    origin = "was given" if result.method == "given" else f"is {result.status}"
    say(f"The design {origin}, at cost {plain_number(result.exact_cost or 0)}")
    say()
    _show_cells(plan, full)
    if plan.parted:
        pairs = [f"{first} and {second}" for first, second in plan.parted]
        say(f"Not side by side, though they share an operator: {listing(pairs, full=full)}")
    _show_walks(layout, full)
    if layout.assumed:
        heading("Assumed")
        for assumption in layout.assumed:
            say(f"- {assumption}")
    _show_closing(layout)


def show_order(answer: FacilityOrder) -> None:
    bound = plain_number(answer.exact_bound, down=True)
    meaning = (
        "It is proven that no order costs less." if answer.status == "optimal" else f"None costs less than {bound}."
    )
    say(f" {meaning}", lead=f"{answer.name}: {answer.status}.", style=STYLES[answer.status])
    size, where = len(answer.order), "in given bays" if answer.kind == "bays" else "along one aisle"
    say(f"Cost {plain_number(answer.exact_cost)}, for {size} facilit{'y' if size == 1 else 'ies'} {where}")
    say(f"{'Permutation' if answer.kind == 'bays' else 'From left to right'}: {' '.join(map(str, answer.order))}")
    _show_closing(answer)


def _show_cells(plan: FloorPlan, full: bool) -> None:
    rows = [[cell.name, *(f"{m:g}" for m in cell.rectangle), tuple(cell.machines)] for cell in plan.cells]
    rows += [
        ["Fixed", *(f"{m:g}" for m in machine.rectangle), machine.id] for machine in plan.machines if machine.fixed
    ]
    table(["Place", ">x", ">y", ">Length", ">Width", "Machines, along the U"], rows, full=full)


def _show_walks(layout: Layout, full: bool) -> None:
    heading("Walking in each cycle")
    if rows := walk_rows(layout):
        table(WALK_HEADERS, rows, full=full)
    if standing := len(layout.walks) - len(rows):
        say(f"{counted(standing, 'operator')} with one machine, and no walk")


def _show_closing(answer: Layout | FacilityOrder) -> None:
    say()
    say(f"{'Interrupted' if answer.interrupted else 'Finished'} after {answer.seconds:.2f} s")
