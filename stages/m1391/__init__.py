"""ITU-R M.1391-1: the satellite component of IMT-2000."""
