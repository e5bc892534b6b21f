"""Finds the encoding of a text file. A guess is always announced."""

import codecs
import io
import re
from pathlib import Path
from typing import IO, NamedTuple

from specneed.pipeline.files.parsing.sources import code_page
from specneed.pipeline.schema.errors import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BYTES_PER_BLOCK = 1 << 20
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")
_STATED = re.compile(rb"^[^#\n]*\bencoding: *['\"]?([\w-]+)", re.MULTILINE)


class Encoding(NamedTuple):
    name: str
    doubt: str = ""  # a warning, if it is a guess


def _first_block_beyond_utf8(stream: IO[bytes]) -> tuple[bytes, int, bool]:
    """That block, the line of its first bad byte, and whether UTF-8 letters came before it."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    lines, had_letters = 1, False
    while block := stream.read(_BYTES_PER_BLOCK):
        try:
            if not block.isascii() or decoder.getstate()[0]:
                decoder.decode(block)
                had_letters = True
        except UnicodeDecodeError as error:
            return block, lines + block.count(b"\n", 0, error.start), had_letters
        lines += block.count(b"\n")
    return decoder.getstate()[0], lines, had_letters


def _is_mostly_utf8(block: bytes) -> bool:
    text = block.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken >= broken


def _guess(words: list[bytes]) -> str:
    """Statistics fail on the few names that a table has, so the shape of words is tried first."""
    russian = [word.decode("cp1251", "replace") for word in words]
    cyrillic = sum(
        bool(re.fullmatch(r"[Ѐ-ӿ]?[а-џґ]{2,}|[Ѐ-ЯҐ]{2,}", word.strip("«»“”№\xa0")))
        for word in russian
    )
    latin = sum(bool(re.search(rb"[A-Za-z]", word)) for word in words)
    if cyrillic > latin:
        return "cp1251"
    if not any(re.search(rb"[\x80-\xff]{4}", word) for word in words):
        return "cp1252"
    from charset_normalizer import from_bytes

    likely = ["cp1251", "cp1253", "cp1255", "cp1256", "gb18030", "cp932", "cp949", "big5"]
    best = from_bytes(b" ".join(words), cp_isolation=likely).best()
    return best.encoding if best else "cp1251"


def find_encoding(stream: io.BufferedReader, stated: str | None) -> Encoding:
    """Reads the whole stream. `stated` holds only for a file that is not Unicode."""
    start = stream.peek(256)[:256]
    for mark, name in _MARKS:
        if start.startswith(mark):
            return Encoding(name)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"\x1f\x8b")):
        raise InputError("is not a text file; give it the extension of its real format")
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return Encoding(name)
    block, line, had_letters = _first_block_beyond_utf8(stream)
    if not block:
        return Encoding("utf-8-sig")
    if stated and not stated.startswith("utf-8") and not start.startswith(codecs.BOM_UTF8):
        return Encoding(stated)
    if stated or had_letters or start.startswith(codecs.BOM_UTF8) or _is_mostly_utf8(block):
        cause = "this line is not valid UTF-8; retype it, or set read.encoding to its code page"
        raise InputError(Problem(cause, row=line))
    words = [word for word in dict.fromkeys(_WORD.findall(block)) if not word.isascii()][:2000]
    name = _guess(words)
    sample = max(words, key=len).decode(name, "replace")[:40]
    doubt = (
        f"is not UTF-8, so the code page {name} was guessed, in which it has {sample!r};"
        " set read.encoding to confirm or correct that"
    )
    return Encoding(name, doubt)


def read_text(path: Path, name: str, warnings: list[str] | None = None) -> str:
    """A study file, whose own `read.encoding` counts. Without `warnings`, nothing is guessed."""
    try:
        content = path.read_bytes()
        stated = None
        if found := _STATED.search(content):
            stated = code_page(found[1].decode())
        encoding = find_encoding(io.BufferedReader(io.BytesIO(content)), stated)
        if encoding.doubt:
            if warnings is None:
                raise InputError("is not UTF-8; save it as that")
            warnings.append(f"{name}: {encoding.doubt}")
        return content.decode(encoding.name)
    except InputError as error:
        raise InputError(
            Problem(each.cause, name, row=each.row) for each in error.problems
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(Problem(f"cannot be read: {error}", name)) from error
