"""Hydra config groups, as METHOD/GROUP/OPTION.yaml."""
