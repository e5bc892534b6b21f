"""From the snapshots to what a study ends with: sums, distributions, budgets and verdicts."""
