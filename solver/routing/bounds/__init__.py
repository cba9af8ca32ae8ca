"""Bounds that hold for all routings, with any units in their lots, and for any order that Stage 2 might pick."""
