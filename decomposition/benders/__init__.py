"""The masters (Eqs. 8-10): they propose cells, cheapest first, and learn from the subproblem's cuts."""
