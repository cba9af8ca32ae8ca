"""Dinkelbach's method, with branch-and-price for its linear problem. A *block* is a cell with its family.

`formation` holds the best grouping, and turns its efficacy into a linear target. `annealing` looks for better ones.
`tree` branches on pairs of machines, and bounds each node by column generation: `master` suggests duals, and `pricer`
tries them with `tabu` and proves a bound from them with `chords`, in whole numbers. `method` runs the two side by side.
"""
