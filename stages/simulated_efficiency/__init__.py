"""The link by which an M.1768 study takes a spectral efficiency from an M.2101 simulation."""
