"""Compiled loops. Importing any of these imports Numba, so steps import them only when they run."""
