"""Hydra composes a study with the options that it picks from config groups."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import reduce
from importlib.resources import files
from pathlib import Path
from typing import Any

from specneed.pipeline.files.yaml_files import read_yaml
from specneed.pipeline.schema.errors import InputError, Problem, suggest
from specneed.pipeline.schema.method import Method
from specneed.pipeline.study.edits import overridden
from specneed.pipeline.study.layers import Layer, LayerReader, merged, within


def package_folder(name: str) -> Path:
    return Path(str(files(f"specneed.{name}")))


def _compose_settings(layers: Sequence[Layer]) -> Any:
    """Each layer is one entry of a defaults list, so the later ones win.

    `hydra.compose` works on global state, which the program that calls us may be using. These are
    the steps that it takes, on a store of our own.
    """
    layers = [layer for layer in layers if layer.settings]
    if len(layers) < 2:  # nothing to compose, and Hydra takes a sixth of a cached run to import
        return dict(layers[0].settings) if layers else {}
    from hydra._internal.config_loader_impl import ConfigLoaderImpl
    from hydra._internal.config_search_path_impl import ConfigSearchPathImpl
    from hydra._internal.core_plugins.structured_config_source import StructuredConfigSource
    from hydra._internal.defaults_list import create_defaults_list
    from hydra.core.config_store import ConfigStore
    from hydra.errors import HydraException
    from omegaconf import OmegaConf
    from omegaconf.errors import OmegaConfBaseException

    loader = ConfigLoaderImpl(ConfigSearchPathImpl())
    source = StructuredConfigSource("schema", "structured://")
    source.store = type.__call__(ConfigStore)  # not the singleton
    loader.repository.sources = [source]
    names = [f"layer_{index}" for index in range(len(layers))]
    try:
        for name, layer in zip(names, layers, strict=True):
            source.store.store(name, {"settings": dict(layer.settings)})
        source.store.store("study", {"defaults": ["_self_", *names]})
        found = create_defaults_list(loader.repository, "study", [], False, False)
        whole = loader._compose_config_from_defaults_list(found.defaults, loader.repository)
        return OmegaConf.to_container(whole.settings, resolve=False)
    except (HydraException, OmegaConfBaseException, TypeError) as error:
        reason = " ".join(" ".join(str(error).splitlines()[1:3]).split()) or error
        raise InputError(f"the settings cannot be composed: {reason}") from None


class Composer:
    """The config groups of a method. A study's own `conf` folder adds to them, and wins."""

    def __init__(self, method: Method, folder: Path, problems: list[Problem]) -> None:
        self._method = method
        self._folder = folder
        self._problems = problems
        self.warnings: list[str] = []
        self._composed: dict[str, Layer] = {}  # by the options chosen
        self._packaged = package_folder("conf")
        self.options: dict[str, dict[str, Path]] = {group: {} for group in method.groups}
        if block := method.block:
            for path in sorted((self._packaged / block.method).glob("*/*.yaml")):
                self.options.get(f"{block.name}.{path.parent.name}", {})[path.stem] = path
        for root in (self._packaged / method.name, folder / "conf"):
            for path in sorted(root.glob("*/*.yaml")):
                self.options.setdefault(path.parent.name, {})[path.stem] = path

    def reader(self, file: str, folder: Path, gives_defaults: bool = False) -> LayerReader:
        return LayerReader(self._method, self.options, self._problems, file, folder, gives_defaults)

    def layers(self, groups: Sequence[tuple[str, str | None]]) -> dict[str, Layer]:
        layers = {}
        for group, option in groups:
            if option is None:
                continue
            if option not in self.options[group]:
                remedy = suggest(option, self.options[group])
                self._problems.append(Problem(f"{group}: unknown option {option!r}; {remedy}"))
                continue
            path = self.options[group][option]
            packaged = path.is_relative_to(self._packaged)
            defaults = package_folder("data") / "defaults" / path.parent.parent.name
            name = f"conf/{group}/{path.name}"
            reader = self.reader(name, defaults if packaged else self._folder, packaged)
            content, block = read_yaml(path, name), self._method.block
            if block and group.startswith(f"{block.name}."):
                content = within(block.name, content)
            layers[group] = reader.read(content)
            if layers[group].groups:
                self._problems.append(Problem("an option cannot choose other options", name))
        return layers

    def _compose(self, study: Layer, chosen: Mapping[str, str | None]) -> Layer:
        """The study wins over its own options. An option `chosen` later wins over the study."""
        own = {**self._method.groups, **study.groups}
        before = self.layers([item for item in own.items() if item[0] not in chosen])
        after = self.layers(list(chosen.items()))
        for group in sorted(study.groups.keys() & before.keys()):
            option = before[group]
            if not (option.settings or option.edits or option.inputs.keys() - study.inputs.keys()):
                self.warnings.append(
                    f"{group}: {study.groups[group]} has no effect, since the study gives"
                    f" {', '.join(option.inputs)} itself; remove one of the two"
                )
        layers = [*before.values(), study, *after.values()]
        whole = reduce(Layer.under, layers)
        return replace(whole, settings=_compose_settings(layers), groups={**own, **chosen})

    def scenario(self, study: Layer, named: Sequence[Layer], typed: Sequence[Layer]) -> Layer:
        """The study, under a named scenario if there is one, under the overrides."""
        uppers = [*named, *typed]
        chosen = {group: option for each in uppers for group, option in each.groups.items()}
        if repr(chosen) not in self._composed:
            self._composed[repr(chosen)] = self._compose(study, chosen)
        lower = self._composed[repr(chosen)]
        # A scenario's few own values are put into Hydra's result, which a whole sweep shares:
        # composing takes a hundred times as long as all else for a scenario.
        settings = reduce(merged, (each.settings for each in uppers), lower.settings)
        edits = lower.edits
        for layers in (named, typed):
            edits = overridden(edits, [edit for each in layers for edit in each.edits])
        return replace(reduce(Layer.under, uppers, lower), settings=settings, edits=edits)
