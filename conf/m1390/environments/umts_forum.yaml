inputs:
  environments: environments_umts_forum.csv
sources:
  environments: >-
    Gorbachev and Kozel (BSUIR, Minsk, 2005): the UMTS Forum's urban densities from table 1.2,
    with the cells of section 2.2.
