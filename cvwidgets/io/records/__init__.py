"""Raw quadrature records in files, read a few rows at a time."""
