"""Turns the files that people save into typed tables."""
