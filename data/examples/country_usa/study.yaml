# The FCC's formula, given the traffic and the sites that really came. See docs/country.md.
method: country
title: A back-test of the growth ratio on the USA, 2010 to 2023
base_year: 2010
first_year: 2010
last_year: 2023
voice_mhz: 113.33            # recalled from the FCC's paper of 2010, and not confirmed
efficiency_growth_pct: 11.5  # assumed: from 0.75 bit/s/Hz in 2010 to 2 in 2019
inputs:
  traffic: traffic.csv
  operators: operators.csv
  in_use: in_use.csv
sources:
  traffic: >-
    Real, second-hand through the press: CTIA's annual survey. 2009 is 2010 over a recalled growth
    of 2.42
  operators: >-
    Real, second-hand through the press: cell sites in CTIA's annual survey, small cells included
  in_use: >-
    Recalled, and not confirmed. 2009 and 2010 are the FCC's figures for spectrum in use. The later
    ones are spectrum licensed, which is an upper bound on that in use
