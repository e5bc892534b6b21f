# A scenario that was also run in SHARC 1.0.1; docs/m2101.md has the comparison.
method: m2101
title: Urban macro downlink with 8 x 8 arrays, as compared with SHARC
deployment: macro_urban
simplifications: sharc
link: downlink
snapshots: 10000
seed: 1
ue: {indoor_pct: 0}
victim: {x_m: 5000, y_m: 0, height_m: 30, pattern: omni, gain_dbi: 0}
sources:
  victim: Invented for the comparison.
