"""Reference antenna patterns. Gains are in dBi, and φ is the angle off the axis in degrees."""
