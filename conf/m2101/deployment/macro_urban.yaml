# Table 2: urban macro. These are also the defaults of the settings.
topology: macro
macro: {site_distance_m: 500}
band: {frequency_mhz: 3500, bandwidth_mhz: 100}
bs:
  height_m: 25
  power_dbm: 43.0618  # 25 dBm for each of 64 elements
  path_loss: uma
  mcl_db: 70
  min_distance_m: 35
  antenna: {pattern: array, gain_dbi: 5, columns: 8, rows: 8, tilt_deg: 10}
ue: {indoor_pct: 70}
sources:
  bs: >-
    Illustrative. Layout, band, station, UE and power control are those of the example
    macro_aas_dl, which was compared with SHARC 1.0.1; the MCL, the indoor share, ACLR, ACS and
    spurious levels are typical figures that were not checked against a standard.
