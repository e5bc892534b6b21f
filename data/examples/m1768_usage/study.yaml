method: m1768
title: An invented country, from its usage figures of 2026
first_year: 2026
last_year: 2032
mobile_only: true  # the GB are those of mobile networks, as operators count them: no Wi-Fi
inputs:
  usage: usage.csv
sources:
  usage: Invented
