# Table 2: rural macro, with passive sector antennas.
topology: macro
macro: {site_distance_m: 1732}
band: {frequency_mhz: 700, bandwidth_mhz: 10}
bs:
  height_m: 35
  power_dbm: 46
  ohmic_loss_db: 3
  path_loss: rma
  mcl_db: 80
  min_distance_m: 35
  antenna: {pattern: sector, gain_dbi: 15, beamwidth_v_deg: 15.08, tilt_deg: 3}
ue: {indoor_pct: 50}
sources:
  bs: Illustrative figures for a rural macro layer; replace them with those of your band.
