"""What the report says of a layout."""

from ..floor.answers import Layout
from ..floor.wording import WALK_HEADERS, comparisons, proof, walk_rows
from ..wording import counted
from .listings import MOST_ROWS, Listing

__all__ = ["comparisons", "plan_facts", "proof", "walks"]


def plan_facts(layout: Layout) -> list[tuple[str, object]]:
    """For the workbook's summary."""
    plan = layout.plan
    assert plan
    facts = [("plan", f"{plan.status}. {proof(layout)}"), ("travel", plan.cost), ("travel bound", plan.bound)]
    facts += [("travel today", layout.today.cost)] if layout.today else []
    facts += [("hall_length", plan.hall.length), ("hall_width", plan.hall.width)]
    return [*facts, *(("assumed", text) for text in layout.assumed), *(("warning", text) for text in layout.warnings)]


def walks(layout: Layout) -> Listing:
    rows = walk_rows(layout)
    rest = f"And {counted(len(rows) - MOST_ROWS, 'more round')}. The workbook has all." if rows[MOST_ROWS:] else ""
    return Listing(WALK_HEADERS, rows[:MOST_ROWS], rest)
