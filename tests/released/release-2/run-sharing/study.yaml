format_version: 1
method: m2101
title: Urban macro downlink into an earth station at 7.5 GHz
deployment: null
simplifications: null
link: downlink
role: interferer
seed: 1
topology: macro
centre:
  latitude_deg: null
  longitude_deg: null
macro:
  site_distance_m: 600.0
  clusters: 1
  wrap_around: none
small_cells:
  placement: uniform
  clusters_per_cell: 1.0
  cells_per_cluster: 4.0
  cluster_radius_m: 50.0
  shape: -0.3
  within_radius_pct: 95.0
  hot_spots_per_cell: 3
  site_clearance_m: 0.0
  buildings_per_cell: 1.0
  cell_radius_m: 40.0
  ue_spread: null
  too_near: move
  with_macro: true
manhattan:
  streets: 12
  block_m: 200.0
  street_m: 30.0
indoor:
  length_m: 120.0
  width_m: 50.0
  columns: 6
  rows: 2
  floors: 1
  floor_height_m: 3.0
  floor_loss_db: 18.0
  outside_path_loss: umi
band:
  frequency_mhz: 7500.0
  bandwidth_mhz: 100.0
  guard_pct: 10.0
  resource_block_khz: 180.0
  out_of_band_mhz: null
  lowest_mhz: null
  highest_mhz: null
bs:
  height_m: 18.0
  power_dbm: 43.0618
  element_power_dbm: 22.0
  polarisations: 2
  ohmic_loss_db: 0.0
  noise_figure_db: 6.0
  aclr_db: 45.0
  mask: macro_7ghz_a
  acs_db: 46.0
  spurious_dbm_per_mhz: null
  spurious_fixed: false
  antenna:
    pattern: array
    gain_dbi: 6.4
    beamwidth_h_deg: 90.0
    beamwidth_v_deg: 65.0
    tilt_deg: 6.0
    front_to_back_db: 30.0
    side_lobe_db: 30.0
    columns: 16
    rows: 8
    spacing_h: 0.5
    spacing_v: 2.1
    sub_array_rows: 3
    sub_array_spacing: 0.7
    sub_array_tilt_deg: 3.0
    correlation: 1.0
    normalised: false
    outside_pattern: element
    outside_correlation: 0.0
    steer_from: horizon
    steer_h_deg: 60.0
    steer_down_deg: 10.0
    steer_up_deg: 0.0
    electrical_tilt_deg: 0.0
    envelope: average
    k_side: 0.7
    k_h: 0.7
    k_v: 0.3
  path_loss: uma
  mcl_db: 0.0
  min_distance_m: 35.0
  on_pct: 100.0
small_bs:
  height_m: 10.0
  power_dbm: 30.0
  element_power_dbm: null
  polarisations: 2
  ohmic_loss_db: 2.0
  noise_figure_db: 5.0
  aclr_db: 45.0
  mask: null
  acs_db: 46.0
  spurious_dbm_per_mhz: null
  spurious_fixed: false
  antenna:
    pattern: array
    gain_dbi: 5.0
    beamwidth_h_deg: 65.0
    beamwidth_v_deg: 65.0
    tilt_deg: 10.0
    front_to_back_db: 30.0
    side_lobe_db: 30.0
    columns: 8
    rows: 8
    spacing_h: 0.5
    spacing_v: 0.5
    sub_array_rows: 1
    sub_array_spacing: 0.7
    sub_array_tilt_deg: 0.0
    correlation: 1.0
    normalised: false
    outside_pattern: element
    outside_correlation: 0.0
    steer_from: panel
    steer_h_deg: 180.0
    steer_down_deg: 90.0
    steer_up_deg: 90.0
    electrical_tilt_deg: 0.0
    envelope: average
    k_side: 0.7
    k_h: 0.7
    k_v: 0.3
  path_loss: umi
  mcl_db: 53.0
  min_distance_m: 10.0
  on_pct: 100.0
  scheduled: null
  load_pct: null
  p0_dbm: null
  alpha: null
ue:
  height_m: 1.5
  power_dbm: 23.0
  element_power_dbm: null
  polarisations: 2
  ohmic_loss_db: 0.0
  noise_figure_db: 13.0
  aclr_db: 30.0
  mask: null
  acs_db: 33.0
  spurious_dbm_per_mhz: null
  spurious_fixed: false
  antenna:
    pattern: omni
    gain_dbi: -4.0
    beamwidth_h_deg: 65.0
    beamwidth_v_deg: 65.0
    tilt_deg: 0.0
    front_to_back_db: 30.0
    side_lobe_db: 30.0
    columns: 8
    rows: 8
    spacing_h: 0.5
    spacing_v: 0.5
    sub_array_rows: 1
    sub_array_spacing: 0.7
    sub_array_tilt_deg: 0.0
    correlation: 1.0
    normalised: false
    outside_pattern: element
    outside_correlation: 0.0
    steer_from: panel
    steer_h_deg: 180.0
    steer_down_deg: 90.0
    steer_up_deg: 90.0
    electrical_tilt_deg: 0.0
    envelope: average
    k_side: 0.7
    k_h: 0.7
    k_v: 0.3
  mask_follows_power: false
  body_loss_db: 4.0
  indoor_pct: 0.0
  facing_deg: 60.0
  tilting_deg: 0.0
users:
  scheduled: 3
  attachment: own_cell
  drop: cell
  drop_factor: 5
  wedge_deg: 120.0
  handover_margin_db: 3.0
load:
  pct: 20.0
  up_to_pct: null
  draw: independent
  hold_nearest: 0
  hold_stations: []
propagation:
  line_of_sight: random
  shadowing: true
  drawn_per: sector
  efficient_buildings_pct: 30.0
victim:
  x_m: 0.0
  y_m: 40000.0
  height_m: 10.0
  seen_at_deg: null
  latitude_deg: null
  longitude_deg: null
  orbit: null
  inclination_deg: null
  least_elevation_deg: null
  points_at: null
  satellite_longitude_deg: null
  satellite_height_m: null
  bearing_deg: 190.0
  elevation_deg: 10.0
  frequency_mhz: null
  bandwidth_mhz: null
  fdr_db: null
  pattern: s465
  gain_dbi: 50.3
  diameter_m: 5.0
  diameter_v_m: null
  beamwidth_deg: null
  beamwidth_v_deg: null
  side_lobe_db: null
  far_lobe_dbi: null
  envelope: null
  cosecant_top_deg: null
  acs_db: null
  noise_temperature_k: 150.0
external_path:
  path_loss: p452
  time: fixed
  time_pct: 20.0
  p452:
    delta_n: 45.0
    n0: 325.0
    latitude_deg: 45.0
    pressure_hpa: 1013.0
    temperature_c: 15.0
    polarisation: vertical
    zone: inland
    imt_coast_km: 500.0
    other_coast_km: 500.0
    gains_dbi: 0.0
  p619:
    altitude_m: 0.0
    vapour_g_m3: 7.5
  clutter: none
  clutter_at: imt
  clutter_pct: 65.0
  location_pct: null
  clutter_height_m: 15.0
  clutter_rays: 1
  polarisation_loss_db: 3.0
  extra_loss_db: 0.0
area:
  land_km2: null
  rings: 8
mix: {}
keep_gains: true
duplex: fdd
tdd_downlink_pct: 75.0
cross_links:
  bs_path_loss: free_space
  ue_path_loss: umi
downlink:
  mapping: shannon
  attenuation: 0.6
  min_sinr_db: -10.0
  max_sinr_db: 30.0
uplink:
  mapping: shannon
  attenuation: 0.4
  min_sinr_db: -10.0
  max_sinr_db: 22.0
  p0_dbm: -92.2
  alpha: 0.8
  min_power_dbm: -33.0
keep_links: false
snapshots: 80
report_percentiles:
- 1.0
- 5.0
- 10.0
- 25.0
- 50.0
- 75.0
- 90.0
- 95.0
- 99.0
criterion:
  i_over_n_db: -10.5
  allowed_pct: 20.0
  confidence_pct: 95.0
stopping:
  most_snapshots: 80
  precision_db: null
inputs: {}
sources:
  macro: 'Second-hand: imt-matlab (github nicklasorte), citing the ITU-R IMT characteristics; a cell radius
    of 400 m.'
  band: The width is second-hand, as for bs. The frequency is assumed.
  bs: 'Second-hand: SHARC-campaigns (github Radio-Spectrum), citing Annex 4.2 to Document 5D/413; and
    imt-matlab (github nicklasorte), citing the ITU-R IMT characteristics. The category A mask is from
    SHARC, citing Document 5D/TEMP/275. Assumed: no MCL, and TR 38.901''s UMa, which is stated for masts
    of 25 m.'
  ue: 'Second-hand: SHARC-campaigns (github Radio-Spectrum), citing Annex 4.2 to Document 5D/413.'
  uplink: 'Second-hand: SHARC-campaigns (github Radio-Spectrum), citing Annex 4.2 to Document 5D/413.'
  load: 'Second-hand: imt-matlab (github nicklasorte), citing the ITU-R IMT characteristics, which gives
    20 or 50 %.'
  external_path: 'The share below the roofs is second-hand: imt-matlab (github nicklasorte), citing the
    ITU-R IMT characteristics. The polarisation loss is the 3 dB that goes with the power of both polarisations.'
  band.frequency_mhz: Assumed.
  external_path.p452.delta_n: 'edited; was: The share below the roofs is second-hand: imt-matlab (github
    nicklasorte), citing the ITU-R IMT characteristics. The polarisation loss is the 3 dB that goes with
    the power of both polarisations.'
  external_path.path_loss: 'edited; was: The share below the roofs is second-hand: imt-matlab (github
    nicklasorte), citing the ITU-R IMT characteristics. The polarisation loss is the 3 dB that goes with
    the power of both polarisations.'
  external_path.p452.n0: 'edited; was: The share below the roofs is second-hand: imt-matlab (github nicklasorte),
    citing the ITU-R IMT characteristics. The polarisation loss is the 3 dB that goes with the power of
    both polarisations.'
  external_path.time_pct: Assumed, for a long-term criterion.
  external_path.p452.latitude_deg: 'edited; was: The share below the roofs is second-hand: imt-matlab
    (github nicklasorte), citing the ITU-R IMT characteristics. The polarisation loss is the 3 dB that
    goes with the power of both polarisations.'
  macro.wrap_around: 'edited; was: Second-hand: imt-matlab (github nicklasorte), citing the ITU-R IMT
    characteristics; a cell radius of 400 m.'
  ue.indoor_pct: Assumed, as in the runs of SHARC that this is compared with. WP 5D has 70 %.
  victim: Invented.
  criterion: Illustrative; use the one that protects your service.
  external_path.p452: Assumed. Flat inland ground in a temperate climate.
edits: []
