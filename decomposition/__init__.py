"""The exact engine: branch-and-price for the cells, joined to the stations by logic-based Benders decomposition.

Start at `methods`. It knows no files, products or terminals.
"""
