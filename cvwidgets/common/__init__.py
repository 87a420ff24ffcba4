"""Plumbing that every room may use: errors, limits, progress and text summaries."""
