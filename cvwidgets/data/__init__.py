"""A measurement and its parts: convention, error model, provenance, and cuts of its modes."""
