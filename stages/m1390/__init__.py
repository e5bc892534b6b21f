"""ITU-R M.1390: terrestrial IMT-2000. Equations as numbered by Gorbachev and Kozel (2005)."""
