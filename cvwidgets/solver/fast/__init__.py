"""Solvers in NumPy that use the structure of each problem."""
