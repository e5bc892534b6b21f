"""Recommendation ITU-R M.2091: spectrum for aeronautical satellite safety services."""
