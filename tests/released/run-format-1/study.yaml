format_version: 1
method: m1768
title: ''
defaults: null
efficiencies: null
fsu_margin: 1.0
available_mhz: null
plausibility:
  busy_hour_pct: 10.0
  days_per_month: 30.0
  max_gb_per_user_month: 100.0
  max_tb_per_km2_month: 3000.0
  max_offloaded_pct: 90.0
channel_kbps: 16.0
first_year: null
last_year: null
inputs:
  categories: inputs/categories.parquet
  environments: inputs/environments.parquet
  coverage: inputs/coverage.parquet
  cells: inputs/cells.parquet
  radio: inputs/radio.parquet
  ratgs: inputs/ratgs.parquet
  split: inputs/split.parquet
  efficiency: inputs/efficiency.parquet
  market: inputs/market.parquet
sources: {}
scenarios:
  set.ratgs.operators=2:
    edits:
    - set.ratgs.operators: 2
  set.ratgs.operators=4:
    edits:
    - set.ratgs.operators: 4
