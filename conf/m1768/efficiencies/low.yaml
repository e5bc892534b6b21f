inputs:
  efficiency: efficiency_low.csv
sources:
  efficiency: RATG2 has the low ends of the ranges in M.1768-1, table 10b; RATG1 is invented, as half of RATG2
