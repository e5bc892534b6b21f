# How many more MHz does a city need if IMT must share its band with three transmitters?
method: m1768
title: An invented city, alone in its band and sharing it
available_mhz: 650
simulation:
  deployment: macro_urban
  link: downlink  # its efficiency stands for both directions; the downlink has most traffic
  snapshots: 100
set.cells.dense_urban.macro.area_km2: 0.072
set.coverage.SE1.hotspot.coverage_pct: 30
inputs:
  market: market.csv
  simulation_layers: simulation_layers.csv
scenarios:
  alone:
    simulation: {role: alone}
  shared:
    simulation: {role: victim}
    inputs: {simulation_interferers: simulation_interferers.csv}
sources:
  market: Invented. Voice, browsing and video in one dense urban environment
  available_mhz: Invented
  simulation_layers: Our choice, the layer that sets the result
  simulation_interferers: Invented. Three transmitters around the city, in IMT's own channel
  set.cells.dense_urban.macro.area_km2: One sector of the simulated sites, which are 500 m apart
  set.coverage.SE1.hotspot.coverage_pct: Invented
