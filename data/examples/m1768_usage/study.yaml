method: m1768
title: An invented country, from its usage figures of 2026
first_year: 2026
last_year: 2032
inputs:
  usage: usage.csv
sources:
  usage: Invented
