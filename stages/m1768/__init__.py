"""Recommendation ITU-R M.1768-1: terrestrial IMT."""
