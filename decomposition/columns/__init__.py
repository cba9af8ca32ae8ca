"""The set-partitioning master, with a column for each possible cell.

`tree` searches regions and numbers of stations, best first. `relaxation` bounds a region by column generation, with
`pricing`. `pool_search` lists every cell that can still matter and searches those, and hands small pools to
`branch_and_check`, where the engine's callbacks bring in the subproblem's `cuts`.
"""
