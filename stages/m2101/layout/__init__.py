"""Where stations and UEs stand: grids, lists, clusters and hot spots."""
