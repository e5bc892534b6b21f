"""Reads and writes spreadsheets. Imported only when a study has one."""
