method: sm1046
title: Six land mobile systems against an analogue one with 25 kHz channels (invented figures)
reference: analogue_25khz
inputs:
  systems: systems.csv
sources:
  systems: Invented
