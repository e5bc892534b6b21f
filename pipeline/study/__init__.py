"""A study's file, config groups and overrides, composed into scenarios."""
