"""The exact engine: a problem in, a design and a bound out. Internal: call it through `ucell.solver.solve`."""
