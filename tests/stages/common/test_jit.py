from types import FunctionType

from specneed.stages.common import rounding
from specneed.stages.common.jit import compiled


def test_a_compiled_loop_frees_the_gil_and_is_cached_under_its_sources_digest():
    loop = compiled(FunctionType(rounding.ratio.__code__, vars(rounding)))
    assert loop.targetoptions["nogil"]
    assert loop.py_func.__qualname__.startswith("ratio_")
