"""Simulated annealing, machine by machine (`cooling`) and cell by cell (`replanning`). Start at `annealer`."""
