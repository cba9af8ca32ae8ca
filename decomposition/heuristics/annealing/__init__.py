"""Simulated annealing on the cells, the stations, or both. It finds designs and proves nothing."""
