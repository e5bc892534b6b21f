"""The other system, and the paths between it and the IMT network."""
