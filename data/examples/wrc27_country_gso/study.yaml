# What do a whole country's macro sites and hot spots add up to at a geostationary satellite?
method: m2101
title: A country's macro sites and hot spots into a geostationary satellite at 8.15 GHz
deployment: wp5d_7ghz_macro_urban
simplifications: sharc
duplex: tdd
tdd_downlink_pct: 75
snapshots: 1000
keep_links: false
band: {frequency_mhz: 8150}
centre: {latitude_deg: 50, longitude_deg: 15}
area: {land_km2: 100000, rings: 3}
mix:
  hot_spots: {deployment: wp5d_7ghz_micro_urban, simplifications: sharc}
victim:
  orbit: geostationary
  longitude_deg: 0
  pattern: s672  # it points at the centre
  gain_dbi: 30
  side_lobe_db: 20
  noise_temperature_k: 900
external_path: {path_loss: p619, clutter: slant_by_height, clutter_rays: 2}
inputs:
  rollout: rollout.csv
  criteria: criteria.csv
sources:
  centre: Invented.
  area: Invented.
  victim: Invented.
  criteria: Illustrative; use those that protect your service.
  tdd_downlink_pct: Second-hand, as in SHARC's studies for WP 5D.
  rollout: >-
    Second-hand: WP 5D's lower figures for 7,125 to 8,400 MHz, as SHARC's studies cite them. The
    macro layer's covered share is an assumption that gives their numbers of stations.
