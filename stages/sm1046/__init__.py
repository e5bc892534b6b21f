"""ITU-R SM.1046: spectrum efficiency. Equations as numbered by Gorbachev and Kozel (2005)."""
