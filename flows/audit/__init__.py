"""Examines stored runs: explain, diff and verify."""
