"""The ZIP archive of XML parts that an .xlsx or .ods file is."""

import zipfile
from collections.abc import Callable
from xml.parsers import expat

from specneed.pipeline.schema.errors import InputError

MOST_UNPACKED_MB = 1000
MOST_COMPRESSION = 200  # times; a real workbook shrinks 5 to 50 times
_BYTES_AT_ANY_COMPRESSION = 20_000_000
Start = Callable[[str, dict[str, str]], None]


def refuse_oversized(archive: zipfile.ZipFile, packed_bytes: int) -> None:
    unpacked = sum(part.file_size for part in archive.infolist())
    if unpacked > MOST_UNPACKED_MB * 10**6:
        limit = f"{MOST_UNPACKED_MB:,} MB"
    elif unpacked > max(MOST_COMPRESSION * packed_bytes, _BYTES_AT_ANY_COMPRESSION):
        limit = f"{MOST_COMPRESSION} times the file's size"
    elif damaged := archive.testzip():  # so that the stated sizes are the true ones
        raise InputError(f"is damaged in {damaged}; save it again")
    else:
        return
    raise InputError(
        f"unpacks to {unpacked / 1e6:,.0f} MB, beyond the limit of {limit};"
        " save large tables as CSV or Parquet"
    )


def _refuse_doctype(*_: object) -> None:
    raise InputError("declares XML entities, which no spreadsheet does; save it again")


def scan(
    archive: zipfile.ZipFile,
    part: str,
    start: Start,
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> None:
    """Streams one part. The handlers get tags without their namespace's prefix."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_doctype
    parser.StartElementHandler = lambda tag, values: start(tag.rpartition(":")[2], values)
    if end:
        parser.EndElementHandler = lambda tag: end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = text
    with archive.open(part) as stream:
        parser.ParseFile(stream)


def elements(archive: zipfile.ZipFile, part: str) -> list[tuple[str, dict[str, str]]]:
    """The tags and attributes of a small part."""
    found: list[tuple[str, dict[str, str]]] = []
    scan(archive, part, lambda tag, values: found.append((tag, values)))
    return found
