"""Recommendation ITU-R M.1391: spectrum for satellite IMT-2000."""
