"""Decodes a small text file."""

from pathlib import Path

from specneed.pipeline.errors import InputError, Problem


def read_text(path: Path, name: str) -> str:
    try:
        return path.read_bytes().decode("utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(Problem(f"cannot be read: {error}", name)) from error
