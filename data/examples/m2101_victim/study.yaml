# How much uplink throughput do a fixed link and a radar cost an urban IMT network?
method: m2101
title: Urban macro uplink disturbed by a fixed link and a radar
deployment: macro_urban
link: uplink
role: victim
snapshots: 1000
criterion: {i_over_n_db: -6, allowed_pct: 5}
inputs:
  interferers: interferers.csv
sources:
  interferers: Invented. The link overlaps the top of the channel; the radar is below it.
  criterion: Illustrative.
