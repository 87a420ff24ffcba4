"""Matrices in text: plain rows, and the notations of programs and papers."""
