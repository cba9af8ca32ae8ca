"""The subproblem (Eqs. 11-17): can these cells be run with so many stations?"""
