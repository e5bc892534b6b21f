"""Faults across M.1768's tables, and inputs without effect."""
