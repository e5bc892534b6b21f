"""Opens a text file that may be compressed."""

import io
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import pyarrow as pa

from specneed.pipeline.files.parsing.sources import Source
from specneed.pipeline.schema.errors import InputError

COMPRESSED = (".gz", ".bz2", ".xz", ".zst", ".zip")
MOST_COMPRESSION = 500  # times; a real table shrinks 5 to 50 times
_BYTES_AT_ANY_COMPRESSION = 32 << 20


class _Unpacked(io.RawIOBase):
    """Counts what comes out, and gives every decompressor's faults one form."""

    def __init__(self, stream: Any, packed_bytes: int) -> None:
        self._stream = stream
        self._left = max(MOST_COMPRESSION * packed_bytes, _BYTES_AT_ANY_COMPRESSION)

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            count: int = self._stream.readinto(buffer)
        except Exception as error:
            raise InputError(f"cannot be unpacked: {error}; pack it again") from error
        self._left -= count
        if self._left < 0:
            raise InputError(
                f"unpacks beyond the limit of {MOST_COMPRESSION} times its size; unpack it yourself"
            )
        return count


def _only_member(file: io.BufferedReader, resources: ExitStack) -> Any:
    import zipfile

    try:
        archive = resources.enter_context(zipfile.ZipFile(file))
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        # The World Bank packs two files of notes with each table.
        names = [name for name in names if not name.startswith("Metadata_")] or names
        if len(names) != 1:
            raise InputError(f"holds {len(names)} files; pack one table in each archive")
        return archive.open(names[0])
    except (zipfile.BadZipFile, RuntimeError) as error:
        raise InputError(f"cannot be unpacked: {error}; pack it again") from error


@contextmanager
def open_bytes(source: Source) -> Iterator[io.BufferedReader]:
    with ExitStack() as resources:
        file = resources.enter_context(source.open())
        if source.suffix not in COMPRESSED:
            yield file
            return
        packed_bytes = file.seek(0, io.SEEK_END)
        file.seek(0)
        if source.suffix == ".zip":
            stream = _only_member(file, resources)
        elif source.suffix == ".xz":
            import lzma

            stream = lzma.LZMAFile(file)  # noqa: SIM115
        else:
            codec = {".gz": "gzip", ".bz2": "bz2", ".zst": "zstd"}[source.suffix]
            stream = pa.input_stream(file, codec)
        yield io.BufferedReader(_Unpacked(resources.enter_context(stream), packed_bytes))
