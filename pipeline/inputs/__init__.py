"""Loads, edits and checks the tables of each scenario."""
