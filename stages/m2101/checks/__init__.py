"""Faults, doubts and idle settings of the network, found before anything is simulated."""
