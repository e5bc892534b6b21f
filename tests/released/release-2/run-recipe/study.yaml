format_version: 1
method: country
title: Poland, 2024 to 2026
base_year: 2024
first_year: 2024
last_year: 2026
growth_pct: 18.0
forecast_factor: 1.0
site_growth_pct: 0.0
efficiency_growth_pct: 0.0
tdd_downlink_pct: 75.0
busy_hour_pct: 7.0
downlink_pct: 92.0
spread: 0.8
design_percentile: 95.0
user_mbps: 30.0
max_load_pct: 70.0
new_efficiency_bps_per_hz: 5.0
efficiency_below_3ghz_bps_per_hz: 1.7
efficiency_from_3ghz_bps_per_hz: 5.0
voice_mhz: 0.0
suburban_people_per_km2: 300.0
dense_urban_people_per_km2: 1500.0
m1768_efficiency_bps_per_hz: 1.7
m1768_min_deployment_mhz: 10.0
m1768_granularity_mhz: 5.0
inputs:
  traffic: inputs/traffic.parquet
  operators: inputs/operators.parquet
  bands: inputs/bands.parquet
  districts: inputs/districts.parquet
  in_use: inputs/in_use.parquet
sources:
  traffic: 'Real, second-hand through the press: the regulator UKE for 2021 to 2023, and Statistics Poland
    (GUS) for 2024, which may count on another basis'
  operators: 'Real, second-hand through the press: the operators'' sites and Orange''s share, in 2023.
    T-Mobile''s sites are the grid that it shares, counted in UKE''s permits of September 2024. Assumed:
    the other shares, and the sectors'
  bands: 'Real, second-hand: the widths, summed from the volunteers'' list davwheat/mobile-spectrum-data
    of January 2026. Assumed: the efficiencies, and 700 MHz from 2025'
  districts: 'Real: the 2,477 gminas of Statistics Poland (GUS, 2024), with the sites of the Orange and
    T-Mobile grid in UKE''s permits of September 2024, summed into classes of density'
  in_use: 'Estimated, not published: each band held in 2024, times the share of that grid''s sites with
    a permit for it (97 to 100 %, but 30 % at 3.6 GHz)'
edits: []
uncertainty:
  growth_pct: triangular(10,18,25)
  spread: triangular(0.5,0.8,1.1)
  busy_hour_pct: triangular(6,7,10)
