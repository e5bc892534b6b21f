inputs:
  environments: environments_itu.csv
sources:
  environments: >-
    Gorbachev and Kozel (BSUIR, Minsk, 2005): the ITU's urban densities from table 1.2,
    with the cells of section 2.2.
