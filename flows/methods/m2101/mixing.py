"""The study's settings, with the shipped presets that `mix` names written out."""

from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import field_validator

from specneed.pipeline.files.yaml_files import read_yaml
from specneed.pipeline.schema.errors import InputError, suggest
from specneed.pipeline.schema.review import Given
from specneed.pipeline.study.compose import package_folder
from specneed.pipeline.study.layers import flattened, merged
from specneed.stages.m2101.checks.doubts import review_study
from specneed.stages.m2101.external.places import members_of
from specneed.stages.m2101.schema import settings

GROUPS = {"deployment": "macro_urban", "simplifications": None}


def _shipped(group: str) -> dict[str, Path]:
    return {path.stem: path for path in (package_folder("conf") / "m2101" / group).glob("*.yaml")}


def _preset(name: str, group: str, option: object) -> tuple[dict[str, Any], dict[str, str]]:
    """Its settings and their sources, but for its band: all deployments are in the study's."""
    paths = _shipped(group)
    if str(option) not in paths:
        raise ValueError(
            f"{name}.{group}: unknown option {option!r}; {suggest(str(option), sorted(paths))}"
        )
    content = read_yaml(paths[str(option)], f"conf/{group}/{option}.yaml")
    sources = flattened(content.get("sources", {}))
    return (
        {key: value for key, value in content.items() if key not in ("sources", "band")},
        {f"mix.{name}.{key}": text for key, text in sources if key.partition(".")[0] != "band"},
    )


def preset_sources(given: Mapping[str, Any]) -> dict[str, str]:
    """Of the presets under `mix`. These settings are not validated yet."""
    found: dict[str, str] = {}
    for key, option in flattened(given):
        match key.split("."):
            case ["mix", name, group] if group in GROUPS and str(option) in _shipped(group):
                found |= _preset(name, group, option)[1]
    return found


def _written_out(name: str, member: dict[str, Any]) -> dict[str, Any]:
    chosen = {group: member[group] for group in GROUPS if group in member}
    if chosen and "based_on" in member:
        raise ValueError(
            f"{name} is written out already, so a preset would change nothing; give it anew under"
            " another name"
        )
    own = {key: value for key, value in member.items() if key not in chosen}
    for group, option in reversed(chosen.items()):
        own = merged(_preset(name, group, option)[0], own)
    return {"based_on": chosen["deployment"], **own} if "deployment" in chosen else own


class Study(settings.Study):
    """A stored run then holds every figure of its deployments, as it does of its own."""

    @field_validator("mix")
    @classmethod
    def _write_out(cls, mix: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
        return {name: _written_out(name, member) for name, member in mix.items()}


def review(study: Study, given: Given, edited: Collection[str]) -> Iterator[str]:
    """The warnings about the study's settings, and about those of each further deployment."""
    yield from (told := review_study(study, given, edited))
    try:
        members = members_of(study)
    except InputError:
        return  # the checks report it
    own = dict(flattened(study.model_dump()))
    shared = sorted(key for key in given.stated if key.startswith(("external_path.", "load.")))
    for name, member in members.items():
        theirs = dict(flattened(member.model_dump()))
        for key in shared:
            if theirs.get(key) != own.get(key) and f"mix.{name}.{key}" not in given.stated:
                yield (
                    f"{key} does not reach mix.{name}, which keeps its preset's {theirs.get(key)};"
                    f" set mix.{name}.{key} too"
                )
        found = review_study(study.model_copy(update=dict(member)), given, prefix=f"mix.{name}.")
        yield from (f"mix.{name}: {text}" for text in found if text not in told)
