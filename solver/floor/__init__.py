"""From cells to a floor plan, and the facility-layout literature's two benchmarks."""

from .answers import FacilityOrder, Layout
from .plan import FloorPlan
from .run import layout

__all__ = ["FacilityOrder", "FloorPlan", "Layout", "layout"]
