"""The methods' equations, as pure functions of frames and settings."""
