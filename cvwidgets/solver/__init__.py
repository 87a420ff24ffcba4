"""From a measurement to checked results: the PICOS models, the fast paths, and their callers."""
