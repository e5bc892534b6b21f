"""Distributions and totals that batches of snapshots add up."""
