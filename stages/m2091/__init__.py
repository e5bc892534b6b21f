"""ITU-R M.2091-0: aeronautical safety communications by satellite, AMS(R)S."""
