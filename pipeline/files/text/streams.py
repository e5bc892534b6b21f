"""Opens a text file that may be compressed."""

import io
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa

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


def _only_member(path: Path, resources: ExitStack) -> Any:
    import zipfile

    try:
        archive = resources.enter_context(zipfile.ZipFile(path))
        names = [n for n in archive.namelist() if not n.endswith("/") and "__MACOSX" not in n]
        if len(names) != 1:
            raise InputError(f"holds {len(names)} files; pack one table in each archive")
        return archive.open(names[0])
    except (zipfile.BadZipFile, RuntimeError) as error:
        raise InputError(f"cannot be unpacked: {error}; pack it again") from error


@contextmanager
def open_bytes(path: Path) -> Iterator[io.BufferedReader]:
    suffix = path.suffix.lower()
    with ExitStack() as resources:
        if suffix not in COMPRESSED:
            yield resources.enter_context(path.open("rb"))
            return
        if suffix == ".zip":
            stream = _only_member(path, resources)
        elif suffix == ".xz":
            import lzma

            stream = lzma.LZMAFile(path)  # noqa: SIM115
        else:
            stream = pa.input_stream(path, {".gz": "gzip", ".bz2": "bz2", ".zst": "zstd"}[suffix])
        yield io.BufferedReader(_Unpacked(resources.enter_context(stream), path.stat().st_size))
