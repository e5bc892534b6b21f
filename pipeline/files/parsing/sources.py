"""Where a table comes from, and how to read it."""

import codecs
import io
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from specneed.pipeline.files.parsing.recipes import Recipe, parse_recipe
from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.settings import Settings

MOST_BYTES_HELD = 50 << 20  # of one input
_ROW_BITS = 40  # an input's `row` holds the index of its source above these bits
Mark = Literal["point", "comma"]


class ReadOptions(Settings):
    """Settles what a file leaves open. Under `read` for a whole study, or on one input."""

    encoding: str | None = Field(
        default=None, description="Code page of text files that are not Unicode, such as cp1251"
    )
    decimal: Mark | None = Field(
        default=None, description="Decimal mark of numbers that are written as text"
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = Field(
        default=None, description="Order of day, month and year in dates such as 01/02/2030"
    )

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, name: str | None) -> str | None:
        return None if name is None else code_page(name)


def code_page(name: str) -> str:
    """Python's name for an encoding that people save text in."""
    try:
        known = codecs.lookup(name).name
        "a".encode(known)  # refuses codecs such as zlib
    except (LookupError, ValueError):
        known = ""
    if not known or "escape" in known or known in ("idna", "punycode"):
        raise ValueError("unknown encoding; write one such as cp1251, cp1252 or gbk")
    return known


@dataclass(frozen=True)
class Source:
    """One file or sheet, or a pandas or Dask frame."""

    name: str  # as the user wrote it
    path: Path | None = None
    sheet: str = ""
    frame: Any = field(default=None, compare=False)
    frame_identity: int = 0
    recipe: Recipe = field(default_factory=Recipe)
    folder_keys: tuple[tuple[str, str], ...] = ()  # of Hive folders, such as year=2030
    # Its bytes are read once and kept. So what is digested, parsed and copied into the run is
    # one and the same, also if the file is saved meanwhile.
    is_held: bool = field(default=True, compare=False)

    @cached_property
    def content(self) -> bytes:
        assert self.path
        return self.path.read_bytes()

    def open(self) -> io.BufferedReader:
        assert self.path
        return io.BufferedReader(io.BytesIO(self.content)) if self.is_held else self.path.open("rb")

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower() if self.path else ""

    def to_record(self) -> dict[str, Any]:
        stated = {"recipe": self.recipe.stated, "folder_keys": dict(self.folder_keys)}
        return {"name": self.name, "sheet": self.sheet} | {k: v for k, v in stated.items() if v}

    @classmethod
    def of_record(cls, entry: Mapping[str, Any], path: Path) -> "Source":
        """A run's copy of an original, to be read as that was."""
        recipe = parse_recipe(dict(entry.get("recipe", {})))
        keys = tuple(dict(entry.get("folder_keys", {})).items())
        return cls(entry["copy"], path, entry["sheet"], recipe=recipe, folder_keys=keys)


@dataclass(frozen=True)
class Input:
    """The sources of one table, read end to end."""

    sources: tuple[Source, ...]
    options: tuple[tuple[str, Any], ...] = ()  # fields of ReadOptions
    is_default: bool = False
    warnings: tuple[str, ...] = ()  # of files and sheets that were passed over
    statement: Any = field(default=None, compare=False, repr=False)  # what it was found from

    @classmethod
    def of_frame(cls, table: str, frame: Any) -> "Input":
        return cls((Source(f"the frame given as {table}", frame=frame, frame_identity=id(frame)),))

    @staticmethod
    def first_row(source_index: int) -> int:
        """What is added to the row numbers of one of the sources."""
        return source_index << _ROW_BITS

    @staticmethod
    def source_index(row: int) -> int:
        return row >> _ROW_BITS

    def locate(self, cause: str, row: int | None, column: str, value: str | None) -> Problem:
        index, number = divmod(row or 0, 1 << _ROW_BITS)
        source = self.sources[index]
        return Problem(
            cause, source.name, source.sheet, row=number or None, column=column, value=value
        )
