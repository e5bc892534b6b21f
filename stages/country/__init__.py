"""A country's need by three models, from traffic, sites and holdings. Not an ITU method."""
