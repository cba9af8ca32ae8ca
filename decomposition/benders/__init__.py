"""Logic-based Benders decomposition: the call to the subproblem, its cuts, and the compact master."""
