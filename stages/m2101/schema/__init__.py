"""M.2101's settings and tables."""
