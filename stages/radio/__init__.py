"""Antennas, propagation, clutter and the Earth's geometry. They know no method."""
