# Table 2: suburban macro. TR 38.901 has no suburban model, so this takes the urban one.
topology: macro
macro: {site_distance_m: 900}
band: {frequency_mhz: 3500, bandwidth_mhz: 100}
bs:
  height_m: 25
  power_dbm: 46
  path_loss: uma
  mcl_db: 70
  min_distance_m: 35
  antenna: {pattern: array, gain_dbi: 7.1, beamwidth_h_deg: 90, beamwidth_v_deg: 54,
            columns: 8, rows: 4, spacing_v: 0.9, tilt_deg: 6}
ue: {indoor_pct: 70}
sources:
  bs: Illustrative figures for a suburban macro layer; replace them with those of your band.
