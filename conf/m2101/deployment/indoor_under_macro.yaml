# Section 2.2: the urban macro layer, and an office with four stations in each of its cells.
topology: heterogeneous
small_cells: {placement: buildings, buildings_per_cell: 1}
indoor: {length_m: 60, width_m: 40, columns: 2, rows: 1, floors: 2}
small_bs:
  height_m: 3
  power_dbm: 24
  ohmic_loss_db: 0
  path_loss: inh
  mcl_db: 45
  min_distance_m: 0
  antenna: {pattern: omni, gain_dbi: 0}
sources:
  bs: Illustrative; those of macro_urban.
  small_bs: Illustrative figures for an office; replace them with those of your band.
