"""The three remedies for cycles in the combined graph.

Each is NP-hard. A heuristic gives an answer, and an exact search then gets a fixed number of steps, never a time, to
prove it the least or find one that is. So a plant gives the same problem on a slow computer as on a fast one.
"""
