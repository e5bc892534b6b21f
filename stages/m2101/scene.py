"""The network's plan, with what it must know of the other system."""

from specneed.pipeline.schema.method import Frames
from specneed.stages.m2101.external.others import ground_places_m
from specneed.stages.m2101.layout.geography import centre_of
from specneed.stages.m2101.network.deployment import Plan, make_plan
from specneed.stages.m2101.schema.settings import Scene


def plan_scene(settings: Scene, tables: Frames) -> Plan:
    sites, is_asked = tables["sites"], settings.load.hold_nearest
    others_m = ground_places_m(settings, tables, centre_of(settings, sites)) if is_asked else ()
    return make_plan(settings, sites, tables["path_losses"], tables.get("masks"), others_m)
