"""Recommendation P.452-18 in clear air: the loss between two stations on the ground."""
