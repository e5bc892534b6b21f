import pyarrow as pa
from hypothesis import given
from hypothesis import strategies as st

from specneed.pipeline.cache.digests import row_words
from specneed.pipeline.cache.slices import sort_into_slices

ROWS = st.lists(st.tuples(st.sampled_from("abc"), st.integers(0, 2)), min_size=1)


def as_table(rows):
    regions, years = zip(*rows, strict=True)
    regions = pa.array(regions).dictionary_encode()
    return pa.table({"region": regions, "year": years, "row": range(len(rows))})


@given(ROWS)
def test_slices_are_what_a_plain_grouping_gives(rows):
    expected = {}
    for index, labels in enumerate(rows):
        expected.setdefault(labels, []).append(index)
    table, spans = sort_into_slices(as_table(rows), ["region", "year"])
    assert {labels: table["row"][at : at + n].to_pylist() for labels, at, n in spans} == expected


@given(ROWS, ROWS)
def test_a_rows_words_do_not_depend_on_its_chunk(first, second):
    chunked = pa.concat_tables([as_table(first), as_table(second)])
    words = row_words(chunked, ["region", "year"])
    assert (words == row_words(as_table(first + second), ["region", "year"])).all()
