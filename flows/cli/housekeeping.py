"""The `cache` commands."""

import click

from specneed.flows.cli import options
from specneed.flows.cli.output import say, write
from specneed.flows.presenting.formatting import size, text_table
from specneed.pipeline.cache.workspace import HISTORY_DAYS, Workspace
from specneed.pipeline.runs.stored import run_folders


@click.group()
def cache() -> None:
    """Measure or prune the cache. Stored runs do not need it."""


@cache.command()
@options.workspace
def info(workspace: Workspace) -> None:
    """Show the space that each step's cached results take, and the runs and Prefect's history."""
    from specneed.pipeline.orchestration.database import count_flow_runs
    from specneed.pipeline.runs.housekeeping import cached_packs, folder_bytes

    by_step: dict[str, list[int]] = {}
    for pack in cached_packs(workspace):
        by_step.setdefault(pack.step or "unfinished runs", []).append(pack.size_bytes)
    rows = [[step, len(sizes), size(sum(sizes))] for step, sizes in sorted(by_step.items())]
    if rows:
        write(text_table(["step", "packs", "size"], rows) + "\n")
    write(f"Cache: {size(sum(map(sum, by_step.values())))} in {workspace.cache}")
    stored = run_folders(workspace)
    write(f"Runs: {len(stored):,}, {size(sum(map(folder_bytes, stored)))} in {workspace.runs}")
    home = workspace.prefect
    history_bytes = folder_bytes(home) - folder_bytes(home / "ui")
    write(
        f"Prefect's history: {count_flow_runs(home / 'prefect.db') or 0:,} flow runs,"
        f" {size(history_bytes)} in {home}; each is kept for {HISTORY_DAYS} days"
    )


@cache.command()
@click.option("--older-than", type=options.DURATION, help="Remove what is unused for 30d, 12h, ...")
@click.option(
    "--max-size", type=options.SIZE, help="Remove the oldest until 2GB, 500MB, ... remain."
)
@click.option("--dry-run", is_flag=True, help="Only say what would be removed.")
@options.workspace
def prune(
    older_than: float | None, max_size: float | None, dry_run: bool, workspace: Workspace
) -> None:
    """Remove cached results by age or size, and whatever killed runs left behind."""
    from specneed.pipeline.runs import housekeeping

    removed = housekeeping.prune(workspace, older_than, max_size, dry_run)
    freed = size(sum(pack.size_bytes for pack in removed))
    write(f"{'Would remove' if dry_run else 'Removed'} {len(removed):,} packs, {freed}.")
    if older_than is None and max_size is None:
        say("Only leftovers go without --older-than or --max-size; --max-size 0 empties the cache.")
    if workspace.busy_since() is not None:
        say("A run is going on; what it may need was kept.")


COMMANDS = (cache,)
