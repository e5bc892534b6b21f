import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from specneed.pipeline.cache.slices import write_parquet
from specneed.pipeline.schema.frames import text_array


def test_a_row_group_keeps_its_labels_and_no_others(tmp_path):
    draw = np.random.default_rng(1)
    positions = np.concatenate([draw.integers(-1, 5, 40_000), draw.integers(4990, 5000, 40_000)])
    rows = pa.table({"aes": text_array(positions, [f"A{n}" for n in range(5000)])})
    write_parquet(tmp_path / "rows.parquet", rows, [0, 40_000])
    with pq.ParquetFile(tmp_path / "rows.parquet") as file:
        assert file.read()["aes"].to_pylist() == rows["aes"].to_pylist()
        assert len(file.read_row_group(1)["aes"].chunk(0).dictionary) == 10
