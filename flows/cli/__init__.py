"""The `specneed` command. Commands import what they need late, so that `--help` is quick."""

import errno
import gc
import io
import os
import signal
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress

import click

from specneed.flows.cli import (
    analyses,
    catalogue,
    completion,
    exporting,
    housekeeping,
    inspecting,
    reporting,
    serving,
    stored,
    studies,
)
from specneed.flows.cli.output import say
from specneed.pipeline.schema.errors import InputError, OperationError, SweepError, is_disk_full

BAD_INPUT, FAILED = 2, 1
_BAD_PATH = (
    errno.EACCES,
    errno.EEXIST,
    errno.EINVAL,  # on Windows, a character that no name may have
    errno.EISDIR,
    errno.ELOOP,
    errno.ENAMETOOLONG,
    errno.ENOTDIR,
    errno.EPERM,
    errno.EROFS,
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="specneed")
def specneed() -> None:
    """How much radio spectrum is needed, and why, by the ITU-R methods.

    Try `specneed run m1768 --direct`, then `specneed explain last`.

    STUDY is a study file, a folder with study.yaml, a workbook, or one of `specneed examples`.
    RUN is an id, a unique prefix, `last` or a run's folder.
    """


for module in (
    *(studies, stored, inspecting, reporting, exporting, analyses),
    *(serving, housekeeping, catalogue, completion),
):
    for command in module.COMMANDS:
        specneed.add_command(command)
completion.add_completion(specneed)


def invoke(arguments: Sequence[str]) -> int:
    """Run one command, and give its exit status."""
    try:
        status = specneed.main(
            list(arguments), "specneed", standalone_mode=False, windows_expand_args=False
        )
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except (InputError, SweepError, OperationError) as error:
        say(f"Error: {error}")
        return BAD_INPUT if getattr(error, "bad_input", isinstance(error, InputError)) else FAILED
    except (click.Abort, KeyboardInterrupt):
        say("Interrupted. Finished work is cached; run the command again to go on.")
        return FAILED
    except OSError as error:
        remedy = "; the disk is full. Free space (`specneed cache prune`), then run again"
        say(f"Error: {error}{remedy if is_disk_full(error) else ''}")
        return BAD_INPUT if error.filename and error.errno in _BAD_PATH else FAILED
    except MemoryError:
        say("Error: out of memory; try fewer --workers")
        return FAILED
    return status if isinstance(status, int) else 0


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    # Being told to stop cleans up as Ctrl-C does.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    # Imports and plans make many objects that last, which the default setting scans over and over.
    gc.set_threshold(300_000, 50, 100)
    # A thread that returns from NumPy or Arrow would otherwise wait 5 ms for its turn.
    sys.setswitchinterval(2e-3)
    # We spread the work over the cores ourselves; these threads would only spin beside ours.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        status = invoke(sys.argv[1:])
    except Exception:
        traceback.print_exc()
        status = FAILED
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    # All is stored and closed by now. A normal exit would wait for partitions that Ctrl-C
    # abandoned, and spend up to a second on taking modules apart.
    os._exit(status)
