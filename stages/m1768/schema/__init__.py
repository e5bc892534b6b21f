"""M.1768's tables, labels and settings."""
