inputs:
  categories: categories.csv
  environments: environments.csv
  coverage: coverage.csv
  cells: cells.csv
  radio: radio.csv
  ratgs: ratgs.csv
  split: split.csv
  applications: applications.csv
  mobility: mobility.csv
sources:
  applications: Invented. M.1768-1 gives no mix of applications
  mobility: Invented. M.1768-1 gives no mobility shares
  categories: Invented. M.1768-1 gives no blocking targets, packet sizes or delays
  environments: M.1768-1, tables 4 and 6
  coverage: M.1768-1, table 9 (example values)
  cells: M.1768-1, table 8 (example values)
  radio: M.1768-1, table 10 (example values); 50 MHz is the low end of its 50-100 MHz
  ratgs: M.1768-1, table 10 (example values); 3 operators for RATG2 is our pick from its 1-4
  split: M.1768-1, table 16 (example values)
