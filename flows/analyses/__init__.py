"""Analyses that run a study many times: sensitivity, uncertainty and solve."""
