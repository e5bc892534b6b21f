"""ITU-R SM.1046: how efficiently radio systems use their spectrum."""

from dataclasses import replace

from specneed.pipeline.schema.headline import Headline
from specneed.pipeline.schema.method import Method
from specneed.stages.sm1046 import tables
from specneed.stages.sm1046.compare_systems import CHECK_REFERENCE, COMPARE_SYSTEMS
from specneed.stages.sm1046.settings import Comparison

_HEADLINE = Headline(
    value="relative_efficiency",
    better="higher",
    answer="best",
    limit="",
    traffic=("scale.systems.{system}.traffic_kbps", "scale.systems.{system}.traffic_erlang"),
)

METHOD = Method(
    name="sm1046",
    title="ITU-R SM.1046, spectrum efficiency",
    settings=Comparison,
    inputs=(tables.SYSTEMS,),
    cases_from=("systems",),
    checks=(CHECK_REFERENCE,),
    steps=(COMPARE_SYSTEMS,),
    headline=_HEADLINE,
    pick_headline=lambda settings, _: replace(_HEADLINE, without={"system": settings.reference}),
)
