"""The reference models, in PICOS and solved by CVXOPT."""
