"""`specneed report`: one self-contained page for a stored run."""
