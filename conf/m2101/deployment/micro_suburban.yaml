# Table 2: suburban micro. One hot spot in each macro cell, in a band that the macro layer leaves.
topology: heterogeneous
macro: {site_distance_m: 600}
small_cells: {with_macro: false, clusters_per_cell: 1, cells_per_cluster: 1, cell_radius_m: 100}
band: {frequency_mhz: 26000, bandwidth_mhz: 200}
small_bs:
  height_m: 10
  power_dbm: 28
  ohmic_loss_db: 3
  path_loss: umi
  antenna: {pattern: array, steer_h_deg: 60}
ue:
  indoor_pct: 5
  antenna: {pattern: array, gain_dbi: 5, beamwidth_h_deg: 90, beamwidth_v_deg: 90,
            front_to_back_db: 25, side_lobe_db: 25, columns: 4, rows: 4}
sources:
  small_bs: Illustrative figures for suburban hot spots; replace them with those of your band.
