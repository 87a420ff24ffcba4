"""Frozen results. Each can recheck itself in NumPy; none knows the solver that made it."""
