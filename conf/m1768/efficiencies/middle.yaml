inputs:
  efficiency: efficiency_middle.csv
sources:
  efficiency: RATG2 has the midpoints of the ranges in M.1768-1, table 10b; RATG1 is invented, as half of RATG2
