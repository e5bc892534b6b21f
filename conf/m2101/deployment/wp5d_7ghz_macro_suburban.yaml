# WP 5D's suburban macro for 7,125 to 8,400 MHz, at second hand.
topology: macro
macro: {site_distance_m: 1200}
band: {frequency_mhz: 7500, bandwidth_mhz: 100}
bs:
  height_m: 20
  element_power_dbm: 22  # for each sub-array and polarisation
  polarisations: 2
  ohmic_loss_db: 0  # the element's gain includes 2 dB
  noise_figure_db: 6
  mask: macro_7ghz_a
  path_loss: uma
  mcl_db: 0
  min_distance_m: 35
  antenna: {pattern: array, gain_dbi: 6.4, beamwidth_h_deg: 90, beamwidth_v_deg: 65, tilt_deg: 6,
            rows: 8, columns: 16, spacing_v: 2.1, spacing_h: 0.5,
            sub_array_rows: 3, sub_array_spacing: 0.7, sub_array_tilt_deg: 3,
            steer_from: horizon, steer_h_deg: 60, steer_down_deg: 10, steer_up_deg: 0}
ue: {height_m: 1.5, power_dbm: 23, noise_figure_db: 13, body_loss_db: 4, indoor_pct: 70}
users: {scheduled: 3}
load: {pct: 20}
uplink: {p0_dbm: -92.2, alpha: 0.8, min_power_dbm: -33}
external_path: {clutter_pct: 15, polarisation_loss_db: 3}
sources:
  macro: >-
    Second-hand: imt-matlab (github nicklasorte), citing the ITU-R IMT characteristics; a cell
    radius of 800 m.
  band: >-
    The width is second-hand, as for bs. The frequency is assumed.
  bs: >-
    Second-hand: SHARC-campaigns (github Radio-Spectrum), citing Annex 4.2 to Document 5D/413; and
    imt-matlab (github nicklasorte), citing the ITU-R IMT characteristics. The category A mask is
    from SHARC, citing Document 5D/TEMP/275. Assumed: no MCL, and TR 38.901's UMa, which is stated
    for masts of 25 m. The noise figure and least distance are the urban macro's.
  ue: >-
    Second-hand: SHARC-campaigns (github Radio-Spectrum), citing Annex 4.2 to Document 5D/413. Those
    of the urban macro are assumed.
  uplink: >-
    Second-hand: SHARC-campaigns (github Radio-Spectrum), citing Annex 4.2 to Document 5D/413. Those
    of the urban macro are assumed.
  load: >-
    Second-hand: imt-matlab (github nicklasorte), citing the ITU-R IMT characteristics, which gives
    20 or 50 %.
  external_path: >-
    The share below the roofs is second-hand: imt-matlab (github nicklasorte), citing the ITU-R IMT
    characteristics. The polarisation loss is the 3 dB that goes with the power of both
    polarisations.
