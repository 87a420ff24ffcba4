"""Conventions, symplectic algebra, cuts and the measured matrix. No solver is used here."""
