"""ITU-R SM.1046: how efficiently radio systems use their spectrum."""

from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import ALL, ALL_WITH_ROW, Method, Step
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
    checks=(
        Step(
            check_reference,
            inputs={"cases": ALL, "systems": ALL_WITH_ROW},
            per=EACH,
            settings=Comparison,
        ),
    ),
    steps=(
        Step(
            compare_systems,
            inputs={"cases": ALL, "systems": ALL},
            outputs=(tables.RESULT,),
            per=EACH,
            settings=Comparison,
            equations="15-17",
        ),
    ),
    headline=Headline(value="relative_efficiency", better="higher"),
)
