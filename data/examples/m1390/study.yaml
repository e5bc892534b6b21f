# K. L. Gorbachev and V. M. Kozel, "Расчет радиочастотного ресурса, необходимого для
# функционирования системы подвижной связи", BSUIR, Minsk, 2005, ISBN 985-444-835-5, section 2.
method: m1390
title: IMT-2000 in Minsk, after Gorbachev and Kozel (2005)
group_size: 7
operators: 1
# available_mhz: 60    # fills the table `served`: the users that this band serves
inputs:
  environments: environments.csv
  services: services.csv
  usage: usage.csv
sources:
  environments: Gorbachev and Kozel (BSUIR, Minsk, 2005), section 2.2; densities of the UMTS Forum
  services: Gorbachev and Kozel (BSUIR, Minsk, 2005), table 2.1 and section 2.2
  usage: Gorbachev and Kozel (BSUIR, Minsk, 2005), section 2.3; after ITU and UMTS Forum forecasts
