"""Hydra composes a study with the options that it picks from config groups."""

import threading
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import reduce
from importlib.resources import files
from pathlib import Path
from typing import Any

from specneed.pipeline.files.yaml_files import read_yaml
from specneed.pipeline.schema.errors import Problem, suggest
from specneed.pipeline.schema.method import Method
from specneed.pipeline.study.layers import Layer, LayerReader, within

_HYDRA_LOCK = threading.Lock()  # its state is global
_STUDY = "specneed_study"


def package_folder(name: str) -> Path:
    return Path(str(files(f"specneed.{name}")))


def _compose_settings(before: Mapping[str, Layer], own: Layer, after: Mapping[str, Layer]) -> Any:
    from hydra import compose, initialize
    from hydra.core.config_store import ConfigStore
    from hydra.core.global_hydra import GlobalHydra
    from omegaconf import OmegaConf

    def register(groups: Mapping[str, Layer]) -> list[object]:
        entries: list[object] = []
        for layer in groups.values():
            group = f"specneed_{len(before) * (groups is after) + len(entries)}"
            store.store("chosen", {"settings": dict(layer.settings)}, group, "_global_")
            entries.append({group: "chosen"})
        return entries

    with _HYDRA_LOCK:
        store = ConfigStore.instance()
        defaults = [*register(before), "_self_", *register(after)]
        store.store(_STUDY, {"defaults": defaults, "settings": dict(own.settings)})
        # A program that calls us may have started Hydra itself.
        started = GlobalHydra.instance().is_initialized()
        with nullcontext() if started else initialize(None, "specneed", version_base="1.3"):
            return OmegaConf.to_container(compose(_STUDY).settings, resolve=False)


class Composer:
    """The config groups of a method. A study's own `conf` folder adds to them, and wins."""

    def __init__(self, method: Method, folder: Path, problems: list[Problem]) -> None:
        self._method = method
        self._folder = folder
        self._problems = problems
        self.warnings: list[str] = []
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

    def _layers(self, groups: Sequence[tuple[str, str | None]]) -> dict[str, Layer]:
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

    def compose(self, study: Layer, chosen: Mapping[str, str | None]) -> Layer:
        """The study wins over its own options. An option `chosen` later wins over the study."""
        from hydra.errors import HydraException
        from omegaconf.errors import OmegaConfBaseException

        own = {**self._method.groups, **study.groups}
        before = self._layers([item for item in own.items() if item[0] not in chosen])
        after = self._layers(list(chosen.items()))
        whole = reduce(Layer.under, [*before.values(), study, *after.values()])
        for group in sorted(study.groups.keys() & before.keys()):
            option = before[group]
            if not (option.settings or option.edits or option.inputs.keys() - study.inputs.keys()):
                self.warnings.append(
                    f"{group}: {study.groups[group]} has no effect, since the study gives"
                    f" {', '.join(option.inputs)} itself; remove one of the two"
                )
        try:
            settings = _compose_settings(before, study, after)
        except (HydraException, OmegaConfBaseException) as error:
            reason = str(error).strip().splitlines()[0]
            self._problems.append(Problem(f"the settings cannot be composed: {reason}"))
            settings = whole.settings
        return replace(whole, settings=settings, groups={**own, **chosen})
