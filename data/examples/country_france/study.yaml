# All three models, given the traffic and the sites that really came. See docs/country.md.
# A year stands for the date of ANFR's count: February 2015, January 2017, March 2018, March 2019,
# July 2020 and January 2023.
method: country
title: A back-test on France, 2015 to 2023
base_year: 2018
first_year: 2015
last_year: 2023
inputs:
  traffic: traffic.csv
  operators: operators.csv
  bands: bands.csv
  districts: districts.csv
  in_use: in_use.csv
sources:
  traffic: >-
    Real, second-hand: the yearly rate at each date, interpolated between the years of the ITU
    DataHub and Arcep's 3.2 EB for the second quarter of 2023
  operators: >-
    Real, second-hand through the press: 4G sites in service, from ANFR's observatory. Assumed:
    shares of the traffic in proportion to the sites
  bands: >-
    Real, second-hand: Arcep's awards as of 2023, without 900 MHz, which carried 2G and 3G.
    Assumed: the years from which they carry data, and the efficiencies
  districts: >-
    The World Bank's population for 2018, as one district. Its area is approximate, and cancels
  in_use: >-
    Estimated, not published: the MHz on air at a mean site, times four operators. For 2023 from
    ANFR's sites in each band. Before, from each band's share of the masts that ANFR authorised,
    times 0.853, which makes 2023 agree; poor before 2017
