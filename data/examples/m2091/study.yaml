method: m2091
title: Two days of records in two beams (invented figures)
growth_pct: 12
peak_factor: 2.5
blocking_pct: 1
broadband_carrier_khz: 200
inputs:
  records: records.csv    # or a list of files, or a pattern such as records/*.parquet
  carriers: carriers.csv
  stations: stations.csv
sources:
  records: Invented
  carriers: >-
    Rate, overhead and code rate of p600 and p10500 are the public figures of the Classic Aero
    P channel. Everything else is invented.
  stations: Invented
