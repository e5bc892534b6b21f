"""ITU-R SM.1046: how efficiently radio systems use their spectrum."""

from specneed.pipeline.method import Headline, Method, Step
from specneed.stages.sm1046 import tables
from specneed.stages.sm1046.compare_systems import check_reference, compare_systems
from specneed.stages.sm1046.settings import Comparison

EACH = ("region", "year")

METHOD = Method(
    name="sm1046",
    title="ITU-R SM.1046, spectrum efficiency",
    settings=Comparison,
    inputs=(tables.SYSTEMS,),
    cases_from=("systems",),
    checks=(Step(check_reference, {"cases": (), "systems": ("row",)}, (), EACH, Comparison),),
    steps=(
        Step(
            compare_systems,
            {"cases": (), "systems": ()},
            (tables.RESULT,),
            EACH,
            Comparison,
            equations="15-17",
        ),
    ),
    headline=Headline("relative_efficiency"),
)
