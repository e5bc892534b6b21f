inputs:
  services: services_imt2000.csv
sources:
  services: >-
    Gorbachev and Kozel (BSUIR, Minsk, 2005), table 2.1 and section 2.2: the six IMT-2000 services,
    with the capabilities of GSM. HIMM is circuit-switched, as in their worked example.
