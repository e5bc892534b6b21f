"""The settings of an M.1391 study."""

from specneed.pipeline.schema.settings import Settings


class Study(Settings):
    """None: every figure belongs to a forecast or a carrier."""
