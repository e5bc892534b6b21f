"""Stored runs: write, read, compare and remove them."""
