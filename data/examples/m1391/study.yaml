method: m1391
title: Two satellite systems in three regions (invented figures)
inputs:
  forecast: forecast.csv
  carriers: carriers.csv
sources:
  forecast: Invented
  carriers: Invented
