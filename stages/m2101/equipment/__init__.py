"""What a station or UE radiates: antenna patterns and emission masks."""
