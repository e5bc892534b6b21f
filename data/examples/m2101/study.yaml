# Does an urban IMT network leave a satellite earth station in the next band undisturbed?
method: m2101
title: Urban macro downlink into an earth station in the adjacent band
deployment: macro_urban  # or macro_suburban, macro_rural, micro_urban, micro_suburban, indoor
link: downlink
role: interferer
snapshots: 1000
seed: 1
victim:
  x_m: 0
  y_m: 15000  # 15 km north, so its dish looks south over the town
  height_m: 10
  frequency_mhz: 3588
  bandwidth_mhz: 36
  acs_db: 45
  noise_temperature_k: 100
  gain_dbi: 41
  pattern: dish
  bearing_deg: 180
  elevation_deg: 25
external_path: {path_loss: free_space, clutter: terrestrial, clutter_pct: 50}
criterion: {i_over_n_db: -10, allowed_pct: 20}
inputs:
  patterns: patterns.csv
sources:
  victim: Invented.
  criterion: Illustrative; use the one that protects your service.
  patterns: Illustrative. A 1.5 degree beam, then 32 - 25 log(angle) dBi down to -10 dBi.
