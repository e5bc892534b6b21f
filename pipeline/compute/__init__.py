"""Cuts a step into cases, and maps it over those that are not cached."""
