"""Recommendation ITU-R M.1768: spectrum for terrestrial IMT."""
