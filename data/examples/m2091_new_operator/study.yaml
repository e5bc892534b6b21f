method: m2091
title: A new operator with no records, from busy-hour figures (invented figures)
growth_pct: 12
peak_factor: 2.5
blocking_pct: 1
broadband_carrier_khz: 200
inputs:
  busy_hour_figures: busy_hour_figures.csv
  carriers: carriers.csv
  stations: stations.csv
sources:
  busy_hour_figures: Invented
  carriers: >-
    Rate, overhead and code rate of p600 and p10500 are the public figures of the Classic Aero
    P channel. Everything else is invented.
  stations: Invented
