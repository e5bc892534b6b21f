"""Recommendation ITU-R M.2101: simulation of an IMT network that shares its band."""
