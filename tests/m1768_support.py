"""What the tests of M.1768 share."""


def doubts(run):
    """The warnings, without the one that every study on the default tables gets."""
    return [warning for warning in run.warnings if "tables that are invented" not in warning]
