"""Joins M.1768 to a spectral efficiency that M.2101 simulates."""
