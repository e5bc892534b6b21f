# A1 passes from east to west within an hour. Both log the same call of A2. The standby logs
# what east does.
method: m2091
title: Two overlapping satellites and a hot standby (invented figures)
growth_pct: 12
peak_factor: 2.5
blocking_pct: 1
broadband_carrier_khz: 200
inputs:
  records: records.csv
  carriers: carriers.csv
  stations: stations.csv
  satellites: satellites.csv
sources:
  records: Invented
  carriers: >-
    Rate, overhead and code rate of p600 and p10500 are the public figures of the Classic Aero
    P channel. Everything else is invented.
  stations: Invented
  satellites: Invented
