# Section 7: the hot spots of three towns, seen by a passive sensor in low orbit.
method: m2101
title: Suburban hot spots at 26 GHz into a passive sensor at 23.8 GHz
deployment: micro_suburban
role: interferer
duplex: tdd
tdd_downlink_pct: 80
snapshots: 1000
load: {pct: 20}
small_bs: {spurious_dbm_per_mhz: -26}
ue: {spurious_dbm_per_mhz: -22}
victim:
  x_m: 0
  y_m: 1  # with seen_at_deg, only the bearing counts: due north
  seen_at_deg: 35
  height_m: 820000
  frequency_mhz: 23800
  bandwidth_mhz: 200
  acs_db: 100
  noise_temperature_k: 500
  pattern: fixed  # it points at the centre
  gain_dbi: 45
  beamwidth_deg: 1
  side_lobe_db: 45
external_path: {clutter: slant, extra_loss_db: 3}
criterion: {i_over_n_db: -25, allowed_pct: 1}
inputs:
  segments: segments.csv
sources:
  victim: Invented.
  criterion: Illustrative.
  segments: Invented.
