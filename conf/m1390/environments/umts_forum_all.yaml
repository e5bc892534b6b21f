inputs:
  environments: environments_umts_forum_all.csv
sources:
  environments: >-
    Gorbachev and Kozel (BSUIR, Minsk, 2005): all the UMTS Forum's densities from table 1.2, with
    the urban cells of section 2.2. The other cells are our assumptions: a home's is that in
    buildings, and the suburban and rural sectors have the 1.5 and 8 km² of M.1768-1, table 8.
