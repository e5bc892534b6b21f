"""Districts are summed into the three teledensities of M.1768."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from specneed.pipeline.schema.errors import Problem
from specneed.pipeline.schema.method import ALL, NOTES, Frames, Step
from specneed.pipeline.schema.tables import CASE, Column, Table
from specneed.stages.common.joins import Groups, floats, labelled, notes, refuse
from specneed.stages.common.rounding import Floats, at_most
from specneed.stages.country.settings import DensitySettings
from specneed.stages.country.tables import quantity
from specneed.stages.m1768.schema.inputs import TELEDENSITY
from specneed.stages.m1768.schema.labels import TELEDENSITIES

_DENSITY_EXPONENT = 0.77
_FEW_PEOPLE_PCT = 2

CLASSES = Table(
    "teledensities",
    "The districts, summed by their density",
    (
        TELEDENSITY,
        Column("districts", "integer", doc="Rows of districts", title="Districts"),
        quantity("population", "people", "Population"),
        quantity("area_km2", "km²", "Area"),
        quantity("people_pct", "%", "Share of the people", "And so of the traffic"),
        quantity("sites_pct", "%", "Share of the sites"),
        Column("sites_given", "flag", doc="False if spread by eq. 10", title="Sites given"),
    ),
)


def site_weights(area_km2: Floats, people_per_km2: Floats) -> Floats:
    """Eq. 10: sites per km² go with density^0.77, as fitted to one Polish network in 2024."""
    return area_km2 * people_per_km2**_DENSITY_EXPONENT


def _shares_pct(classes: pd.DataFrame, values: Floats) -> Floats:
    case = classes[CASE].to_numpy()
    return np.asarray(100 * values / np.bincount(case, values)[case])


def _small_but_decisive(classes: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    busiest = Groups(classes, [CASE]).argmax(classes["people_pct"] / classes["sites_pct"])
    for row in classes.take(busiest).to_dict("records"):
        if row["people_pct"] < _FEW_PEOPLE_PCT:
            yield (
                row[CASE],
                "small class",
                f"the {row['teledensity']} districts set the figures of m1768, with only"
                f" {row['people_pct']:.2g} % of the people; move suburban_people_per_km2 or"
                " dense_urban_people_per_km2, so that they join a larger class",
            )


def classify_districts(districts: pd.DataFrame, settings: DensitySettings) -> Frames:
    people, area_km2 = floats(districts, "population"), floats(districts, "area_km2")
    density = people / area_km2
    thresholds = (settings.dense_urban_people_per_km2, settings.suburban_people_per_km2)
    below = sum((~at_most(threshold, density)).astype(np.int64) for threshold in thresholds)
    districts = districts.assign(teledensity=labelled(below, TELEDENSITIES))
    given = districts["sites"].notna().to_numpy()
    groups = Groups(districts, [CASE, "teledensity"])
    sites = groups.sum(np.where(given, districts["sites"], site_weights(area_km2, density)))
    classes = groups.keys.assign(
        districts=np.bincount(groups.ids),
        population=groups.sum(people),
        area_km2=groups.sum(area_km2),
        people_pct=_shares_pct(groups.keys, groups.sum(people)),
        sites_pct=_shares_pct(groups.keys, sites),
        sites_given=groups.max(given) > 0,
    )
    classes = classes[classes["population"] > 0]
    cause = "the {} districts have people but no sites; give them some, or leave the column out"
    refuse(
        (case, Problem(cause.format(name), table="districts", column="sites"))
        for case, name in classes.loc[~(classes["sites_pct"] > 0), [CASE, "teledensity"]].to_numpy()
    )
    return {CLASSES.name: classes, NOTES: notes(_small_but_decisive(classes))}


CLASSIFY_DISTRICTS = Step(
    classify_districts,
    inputs={"districts": ALL},
    outputs=(CLASSES,),
    settings=DensitySettings,
    equations="10",
    when="districts",
)
