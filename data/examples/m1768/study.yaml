method: m1768
title: An invented country, 2027-2033
channel_kbps: 16
fsu_margin: 1
mobile_only: false  # this market includes Wi-Fi's traffic; true if yours is counted by operators
inputs:
  market: market.csv
sources:
  market: >-
    Invented. Three regions and nine services, sized to 25, 45 and 75 GB per subscriber and month
    with 10 % of a day's traffic in the busy hour
