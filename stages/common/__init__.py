"""What the stages of all methods use: joins, rounding, row checks and compilation."""
