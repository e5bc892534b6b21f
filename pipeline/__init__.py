"""Method-neutral machinery, one folder for each phase of a run."""

# Before any other module is loaded, so that it sees the files as they are imported.
from specneed.pipeline.cache import source_files

__all__ = ["source_files"]
