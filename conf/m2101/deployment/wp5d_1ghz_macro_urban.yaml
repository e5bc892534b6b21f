# Report M.2292's urban macro with passive antennas for 1 to 2 GHz, at second hand.
topology: macro
macro: {site_distance_m: 750}
band: {frequency_mhz: 1800, bandwidth_mhz: 10}
bs:
  height_m: 25
  power_dbm: 46
  ohmic_loss_db: 3
  path_loss: uma
  mcl_db: 0
  antenna: {pattern: sector, gain_dbi: 16, beamwidth_h_deg: 65, beamwidth_v_deg: 11.98, tilt_deg: 10}
ue: {power_dbm: 23, body_loss_db: 4, indoor_pct: 70, antenna: {gain_dbi: -3}}
load: {pct: 50}
external_path: {clutter_pct: 30}
sources:
  macro: >-
    Second-hand: an ITU-R study on meteorological satellites, citing Report M.2292; the band is
    inferred. A cell radius of 500 m.
  band: >-
    Assumed.
  bs: >-
    Second-hand: an ITU-R study on meteorological satellites, citing Report M.2292; the band is
    inferred. The vertical beamwidth follows from the gain by F.1336. Assumed: no MCL, and TR
    38.901's UMa. The noise figure and unwanted emission are illustrative.
  ue: >-
    Second-hand: an ITU-R study on meteorological satellites, citing Report M.2292; the band is
    inferred. Walls follow P.2109, in place of its fixed 20 dB. The noise figure and power control
    are illustrative.
  load: >-
    Second-hand: an ITU-R study on meteorological satellites, citing Report M.2292; the band is
    inferred.
  external_path: >-
    The share below the roofs is second-hand: an ITU-R study on meteorological satellites, citing
    Report M.2292; the band is inferred.
