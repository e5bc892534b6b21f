"""Prefect: the flow of a run, its server, and schedules."""
