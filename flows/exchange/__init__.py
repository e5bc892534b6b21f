"""Studies and runs for other people and programs: init and export."""
