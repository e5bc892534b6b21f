# Your own stations, and losses to the victim from a terrain tool.
method: m2101
title: Three listed sites into a receiver behind a hill
topology: sites
snapshots: 1000
users: {drop_factor: 10}
victim: {x_m: 12000, y_m: 3000, height_m: 15}
external_path: {path_loss: table}
inputs:
  sites: sites.csv
  path_losses: path_losses.csv
sources:
  sites: Invented.
  path_losses: Invented.
  victim: Invented.
