"""Digests of content. They never depend on paths, times or how rows are chunked."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt
import pandas as pd
import pyarrow as pa

Words = npt.NDArray[np.uint64]
DIGEST_CHARACTERS = 32
_ROWS_IN_THE_CPU_CACHE = 16_384
_EMPTY_CELL = np.uint64(0x7FF8_DEAD_BEEF_0001)  # a NaN that no arithmetic gives


def digest_bytes(content: Any) -> str:
    return hashlib.sha256(content).hexdigest()[:DIGEST_CHARACTERS]


def digest_json(value: object) -> str:
    return digest_bytes(json.dumps(value, sort_keys=True).encode())


def digest_file(path: Path) -> str:
    """The file's whole SHA-256, as `sha256sum` prints it."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _cell_words(array: Any) -> Words:
    if pa.types.is_dictionary(array.type):
        labels = array.dictionary.to_numpy(zero_copy_only=False)
        hashes = np.append(pd.util.hash_array(labels, categorize=False), _EMPTY_CELL)
        return np.asarray(hashes.take(_without_nulls(array.indices, -1)))
    plain = array if array.type == pa.float64() else array.cast(pa.int64())
    words: Words = _without_nulls(plain, 0).view(np.uint64)
    if array.null_count:
        return np.where(array.is_null().to_numpy(zero_copy_only=False), _EMPTY_CELL, words)
    return words


def _without_nulls(array: Any, filler: int) -> Any:
    return (array.fill_null(filler) if array.null_count else array).to_numpy()


def row_words(rows: Any, columns: Sequence[str]) -> Words:
    """An Arrow table as one 64-bit word per cell, shape (rows, columns), ready for hashing."""
    words = np.empty((rows.num_rows, len(columns)), dtype=np.uint64)
    cells = [[_cell_words(chunk) for chunk in rows[name].chunks] for name in columns]
    whole = [each[0] if len(each) == 1 else np.concatenate(each or [words[:, 0]]) for each in cells]
    for start in range(0, len(words), _ROWS_IN_THE_CPU_CACHE):
        block = slice(start, start + _ROWS_IN_THE_CPU_CACHE)
        for index, column in enumerate(whole):
            words[block, index] = column[block]
    return words


def row_hashes(words: Words) -> Words:
    """One word per row; equal rows give equal words."""
    hashes = np.zeros(len(words), dtype=np.uint64)
    for column in words.T:
        hashes ^= column
        hashes *= np.uint64(0x9E37_79B9_7F4A_7C15)
        hashes ^= hashes >> np.uint64(29)
    return hashes
