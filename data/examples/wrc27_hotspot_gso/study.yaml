# Do urban hot spots at 8 GHz disturb a geostationary satellite's receiver?
method: m2101
title: Urban hot spots into a geostationary satellite at 8.15 GHz
deployment: wp5d_7ghz_micro_urban
simplifications: sharc
link: downlink  # or uplink
snapshots: 2000
keep_gains: true  # for comparing simulators
band: {frequency_mhz: 8150}
macro: {wrap_around: none}
ue: {indoor_pct: 0}
victim:
  orbit: geostationary
  x_m: 0
  y_m: 1  # with seen_at_deg, only the bearing counts: due north
  seen_at_deg: 25
  pattern: s672  # it points at the network
  gain_dbi: 38
  side_lobe_db: 20
  noise_temperature_k: 500
external_path:
  path_loss: free_space  # p619 adds gases, refraction and beam spreading
  clutter: slant_by_height
  clutter_height_m: 15
criterion: {i_over_n_db: -10.5, allowed_pct: 20}
sources:
  victim: Invented.
  criterion: Illustrative; use the one that protects your service.
  ue.indoor_pct: Assumed, as in the runs of SHARC that this is compared with. WP 5D has 70 %.
  band.frequency_mhz: Assumed.
  external_path.clutter_height_m: Assumed, for mid-rise buildings.
