"""The workspace, and results found by the digest of what they were computed from."""
