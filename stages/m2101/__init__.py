"""Recommendation ITU-R M.2101: Monte Carlo simulation of IMT networks for sharing studies."""
