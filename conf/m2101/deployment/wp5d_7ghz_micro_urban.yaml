# WP 5D's urban micro for 7,125 to 8,400 MHz, at second hand: hot spots under a silent macro grid.
topology: heterogeneous
macro: {site_distance_m: 600}
small_cells: {with_macro: false, placement: hot_spots, hot_spots_per_cell: 3, cell_radius_m: 70}
band: {frequency_mhz: 7500, bandwidth_mhz: 100}
small_bs:
  height_m: 6
  element_power_dbm: 16  # for each element and polarisation
  polarisations: 2
  ohmic_loss_db: 0  # the element's gain includes 2 dB
  noise_figure_db: 11
  mask: micro_7ghz_a
  path_loss: umi
  mcl_db: 0
  min_distance_m: 5
  antenna: {pattern: array, gain_dbi: 6.4, beamwidth_h_deg: 90, beamwidth_v_deg: 65, tilt_deg: 10,
            rows: 8, columns: 8, spacing_v: 0.7, spacing_h: 0.5,
            steer_from: horizon, steer_h_deg: 60, steer_down_deg: 30, steer_up_deg: 0}
ue: {height_m: 1.5, power_dbm: 23, noise_figure_db: 13, body_loss_db: 4, indoor_pct: 70}
users: {scheduled: 3, attachment: own_cell, drop: cell}
load: {pct: 20}
uplink: {p0_dbm: -87.2, alpha: 0.8, min_power_dbm: -33}
external_path: {clutter_pct: 100, polarisation_loss_db: 3}
sources:
  small_cells: >-
    Second-hand: SHARC's studies (github Radio-Spectrum), citing Annex 4.2 to Document 5D/413. The
    placing is SHARC's own.
  band: >-
    The width is second-hand, as for small_bs. The frequency is assumed.
  small_bs: >-
    Second-hand: SHARC-campaigns (github Radio-Spectrum), citing Annex 4.2 to Document 5D/413; the
    array's size and the noise figure are from SHARC's own studies, and the former gives 14 dB for
    it. The category A mask is SHARC's. Assumed: no MCL, and TR 38.901's UMi, which is stated for
    masts of 10 m.
  ue: >-
    Second-hand: SHARC-campaigns (github Radio-Spectrum), citing Annex 4.2 to Document 5D/413.
  uplink: >-
    Second-hand: SHARC-campaigns (github Radio-Spectrum), citing Annex 4.2 to Document 5D/413.
  load: >-
    Second-hand: SHARC-campaigns (github Radio-Spectrum), citing Annex 4.2 to Document 5D/413.
  external_path: >-
    The share below the roofs is second-hand: imt-matlab (github nicklasorte), citing the ITU-R IMT
    characteristics. The polarisation loss is the 3 dB that goes with the power of both
    polarisations.
