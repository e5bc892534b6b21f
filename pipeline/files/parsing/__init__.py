"""What all formats share: sources, headers, units, and cells as numbers or times."""
