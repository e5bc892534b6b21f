"""Recommendation ITU-R M.1390: spectrum for terrestrial IMT-2000."""
