"""CSV and its relatives, in any encoding and compression."""
