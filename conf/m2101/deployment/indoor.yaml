# Table 2: indoor, with stations under the ceiling of one office floor.
topology: indoor
indoor: {length_m: 120, width_m: 50, columns: 6, rows: 2, floors: 1}
band: {frequency_mhz: 3500, bandwidth_mhz: 100}
bs:
  height_m: 3
  power_dbm: 24
  ohmic_loss_db: 0
  path_loss: inh
  mcl_db: 45
  min_distance_m: 0
  antenna: {pattern: omni, gain_dbi: 0}
ue: {height_m: 1}
sources:
  bs: Illustrative figures for an office; replace them with those of your band.
