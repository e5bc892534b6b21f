# Table 2: urban micro, below the roofs of a Manhattan grid.
# Stations 325 m apart with 38 dBm of e.i.r.p. cover the streets, but not the depths of the blocks.
topology: manhattan
manhattan: {streets: 12, block_m: 200, street_m: 30}
band: {frequency_mhz: 3500, bandwidth_mhz: 100}
bs:
  height_m: 10
  power_dbm: 33
  path_loss: umi
  mcl_db: 53
  min_distance_m: 10
  antenna: {pattern: omni, gain_dbi: 5}
ue: {indoor_pct: 70}
sources:
  bs: Illustrative figures for an urban micro layer; replace them with those of your band.
