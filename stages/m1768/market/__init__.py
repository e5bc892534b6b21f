"""Makes or calibrates a market from traffic volumes, before the Recommendation's steps."""
