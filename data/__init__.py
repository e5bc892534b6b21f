"""Example studies and default tables."""
