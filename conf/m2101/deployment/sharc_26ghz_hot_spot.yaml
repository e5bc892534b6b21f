# Urban hot spots at 26 GHz as SHARC set them in 2019, under a silent macro grid.
topology: heterogeneous
macro: {site_distance_m: 340}
small_cells: {with_macro: false, placement: hot_spots, hot_spots_per_cell: 1, cell_radius_m: 100}
band: {frequency_mhz: 26000, bandwidth_mhz: 200}
small_bs:
  height_m: 6
  element_power_dbm: 10
  polarisations: 1
  ohmic_loss_db: 3
  noise_figure_db: 10
  mask: imt2020_outdoor
  spurious_dbm_per_mhz: -13
  path_loss: umi
  mcl_db: 0
  min_distance_m: 5
  antenna: {pattern: array, gain_dbi: 5, rows: 8, columns: 8, tilt_deg: 10}
ue:
  power_dbm: 22
  ohmic_loss_db: 3
  noise_figure_db: 10
  mask: imt2020_indoor
  spurious_dbm_per_mhz: -13
  indoor_pct: 5
  tilting_deg: 90
  antenna: {pattern: array, gain_dbi: 5, beamwidth_h_deg: 90, beamwidth_v_deg: 90,
            front_to_back_db: 25, side_lobe_db: 25, columns: 4, rows: 4}
users: {scheduled: 3, attachment: own_cell, drop: cell}
load: {pct: 20}
uplink: {p0_dbm: -95, alpha: 1}
sources:
  small_cells: >-
    Second-hand: an example of SHARC's.
  small_bs: >-
    Second-hand: SHARC's defaults of 2019 (github Radio-Spectrum), which cite no ITU document; the
    mask is from SHARC, citing Document 5-1/36. Assumed: the tilt, the least distance, no MCL, and
    TR 38.901's UMi, which is stated for masts of 10 m.
  ue: >-
    Second-hand: SHARC's defaults of 2019 (github Radio-Spectrum), which cite no ITU document.
  uplink: >-
    Second-hand: SHARC's defaults of 2019 (github Radio-Spectrum), which cite no ITU document.
  load: >-
    Second-hand: SHARC's defaults of 2019 (github Radio-Spectrum), which cite no ITU document.
