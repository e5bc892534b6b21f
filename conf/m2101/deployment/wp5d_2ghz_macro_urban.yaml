# WP 5D's urban macro with active antennas for 2 to 3 GHz, at second hand.
topology: macro
macro: {site_distance_m: 600}
band: {frequency_mhz: 2600, bandwidth_mhz: 20}
bs:
  height_m: 20
  element_power_dbm: 28  # for each sub-array and polarisation
  polarisations: 2
  ohmic_loss_db: 0  # the element's gain includes 2 dB
  path_loss: uma
  mcl_db: 0
  min_distance_m: 35
  antenna: {pattern: array, gain_dbi: 6.4, beamwidth_h_deg: 90, beamwidth_v_deg: 65, tilt_deg: 6,
            rows: 4, columns: 8, spacing_v: 2.1, spacing_h: 0.5,
            sub_array_rows: 3, sub_array_spacing: 0.7, sub_array_tilt_deg: 3,
            steer_from: horizon, steer_h_deg: 60, steer_down_deg: 10, steer_up_deg: 0}
ue: {antenna: {gain_dbi: -3}}
external_path: {clutter_pct: 50, polarisation_loss_db: 3}
sources:
  macro: >-
    Second-hand: a planning note of imt-matlab (github nicklasorte), citing Annex 4.4 to Document
    5D/716; a cell radius of 400 m.
  band: >-
    Assumed.
  bs: >-
    Second-hand: a planning note of imt-matlab (github nicklasorte), citing Annex 4.4 to Document
    5D/716. Assumed: no MCL, and TR 38.901's UMa, which is stated for masts of 25 m. The least
    distance and the unwanted emission are illustrative; noise figure and ACS are from
    SHARC-campaigns (github Radio-Spectrum), citing Annex 4.4 to Document 5D/716.
  ue: >-
    Second-hand, with its power control: SHARC-campaigns (github Radio-Spectrum), citing Annex 4.4
    to Document 5D/716, for the urban macro.
  load: >-
    Illustrative.
  external_path: >-
    The share below the roofs is second-hand: a planning note of imt-matlab (github nicklasorte),
    citing Annex 4.4 to Document 5D/716. The polarisation loss is the 3 dB that goes with the power
    of both polarisations.
