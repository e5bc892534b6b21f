# How far must a satellite earth station be from an urban macro network in its own band?
method: m2101
title: Urban macro downlink into an earth station at 7.5 GHz
deployment: wp5d_7ghz_macro_urban
simplifications: sharc
link: downlink
snapshots: 2000
keep_gains: true  # for comparing simulators
band: {frequency_mhz: 7500}
macro: {wrap_around: none}
ue: {indoor_pct: 0}
victim:
  x_m: 0
  y_m: 40000
  height_m: 10
  pattern: s465
  gain_dbi: 50.3
  diameter_m: 5
  bearing_deg: 190
  elevation_deg: 10
  noise_temperature_k: 150
external_path:
  path_loss: p452
  time_pct: 20
  p452: {delta_n: 45, n0: 325, latitude_deg: 45}
criterion: {i_over_n_db: -10.5, allowed_pct: 20}
sources:
  victim: Invented.
  criterion: Illustrative; use the one that protects your service.
  ue.indoor_pct: Assumed, as in the runs of SHARC that this is compared with. WP 5D has 70 %.
  band.frequency_mhz: Assumed.
  external_path.time_pct: Assumed, for a long-term criterion.
  external_path.p452: Assumed. Flat inland ground in a temperate climate.
