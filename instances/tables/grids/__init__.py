"""Grids of cells from files, before anything is known of what they hold."""
