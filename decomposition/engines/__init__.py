"""Gurobi and SCIP behind one small interface."""
