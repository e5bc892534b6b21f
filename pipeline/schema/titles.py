"""Names for people. What a method does not declare is derived from the identifier."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, get_args

from specneed.pipeline.schema.labels import UNSTATED

if TYPE_CHECKING:
    from pydantic.fields import FieldInfo

    from specneed.pipeline.schema.method import Method
    from specneed.pipeline.schema.tables import Column, Table

_UNITS = {
    **{unit.lower(): unit for unit in ("Hz", "kHz", "MHz", "GHz", "m", "km", "s", "ms", "K", "GB")},
    **{unit.lower(): unit for unit in ("dB", "dBi", "dBm", "dBW", "hPa")},
    **{"bps": "bit/s", "kbps": "kbit/s", "mbps": "Mbit/s", "gbps": "Gbit/s"},
    **{"km2": "km²", "m2": "m²", "pct": "%", "deg": "°"},
}
_ANY_UNIT = "|".join(_UNITS)
_UNIT_AT_THE_END = re.compile(rf"(?<!_per)_((?:{_ANY_UNIT})(?:_per_(?:{_ANY_UNIT}))*)$")
_ABBREVIATION = re.compile(
    r"(ratg|sc|se|p)\d+|ratg|fsu|imt|ue|bs|sinr|snr|eirp|pfd|acir|aclr|acs|aas|cdf|tdd|fdd|dl|ul"
    r"|isd|itu|gso|los|id"
)


def split_unit(name: str) -> tuple[str, str]:
    """`peak_dbm_per_mhz` gives `peak` and `dBm/MHz`."""
    if found := _UNIT_AT_THE_END.search(name):
        return name[: found.start()], "/".join(_UNITS[each] for each in found[1].split("_per_"))
    return name, ""


def words(name: str) -> str:
    """`worst_i_over_n` gives `worst I/N`. Text that is no identifier stays as it is."""
    if not re.fullmatch(r"[a-z][a-z0-9_]*", name):
        return name
    parts = name.replace("i_over_n", "I/N").split("_")
    parts = [_UNITS.get(word, word) if len(word) > 1 else word for word in parts]
    return " ".join(word.upper() if _ABBREVIATION.fullmatch(word) else word for word in parts)


def capitalised(text: str) -> str:
    """Leaves `kHz` and `my_site` alone."""
    return text[:1].upper() + text[1:] if re.match(r"[a-z]+\b", text) else text


def with_unit(title: str, unit: str) -> str:
    """For an axis or a header: `Spectrum, MHz`."""
    return ", ".join(filter(None, [title, unit]))


def setting_fields(model: Any, prefix: str = "") -> Iterator[tuple[str, "FieldInfo"]]:
    """Every setting of a model by its dotted key; a group of settings comes before its members."""
    for name, field in model.model_fields.items():
        yield prefix + name, field
        for inner in (field.annotation, *get_args(field.annotation)):
            if isinstance(inner, type) and hasattr(inner, "model_fields"):
                yield from setting_fields(inner, f"{prefix}{name}.")


def setting_defaults(model: Any) -> dict[str, Any]:
    """By dotted key, as a study would write them. A group's default beats those of its members."""
    from pydantic_core import to_jsonable_python

    found: dict[str, Any] = {}
    for key, field in setting_fields(model):
        group, _, name = key.rpartition(".")
        if isinstance(found.get(group), dict) and name in found[group]:
            found[key] = found[group][name]
        elif not field.is_required():
            found[key] = to_jsonable_python(field.get_default(call_default_factory=True))
    return found


class Titles:
    """What one method's columns, labels, settings and override keys are called."""

    def __init__(self, method: "Method") -> None:
        self.method = method

    @cached_property
    def outputs(self) -> dict[str, "Table"]:
        steps = self.method.steps
        return {step.qualified(table.name): table for step in steps for table in step.outputs}

    @cached_property
    def settings(self) -> dict[str, "FieldInfo"]:
        return dict(setting_fields(self.method.settings))

    @cached_property
    def _columns(self) -> dict[str, list["Column"]]:
        found: dict[str, list[Column]] = {}
        latest_first = sorted(self.outputs.values(), key=lambda t: t.name == "result")[::-1]
        for table in (*latest_first, *self.method.inputs):
            for column in table.columns:
                found.setdefault(column.name, []).append(column)
        return found

    def _declared(self, name: str, table: str) -> list["Column"]:
        """The table's own column, else its namesakes in the method's other tables."""
        own = self.outputs.get(table) or self.method.input_by_name.get(table)
        return [own.by_name[name]] if own and name in own.by_name else self._columns.get(name, [])

    def column(self, name: str, table: str = "") -> str:
        """Without the unit. A sweep's columns are named as their keys."""
        declared = self._declared(name, table)
        if not declared and (name in self.settings or name.startswith(("set.", "scale."))):
            return self.key(name)
        return next((each.title for each in declared if each.title), "") or _derived(name)

    def label(self, column: str, label: object) -> str:
        """A label that a user chose, such as a region's name, stays as it was typed."""
        text, declared = str(label), self._columns.get(column, [])
        titles = (each.label_titles[text] for each in declared if text in each.label_titles)
        return next(titles, words(text) if any(text in each.choices for each in declared) else text)

    def place(self, row: Mapping[str, Any], *keys: str) -> str:
        """`north, 2030, RATG1`, without labels that the study left unstated."""
        stated = (key for key in keys if key in row and (key, row[key]) not in UNSTATED.items())
        return ", ".join(self.label(key, row[key]) for key in stated)

    def _edited(self, key: str) -> tuple[str, "Table | None", list[str], str]:
        """An edit's verb, table, labels and column."""
        verb, *path = key.split(".")
        if verb in self.method.input_by_name and key not in self.settings:
            verb, path = "set", [verb, *path]  # as a ranking names it
        if verb not in ("set", "scale") or len(path) < 2:
            return "", None, [], key
        return verb, self.method.input_by_name.get(path[0]), path[1:-1], path[-1]

    def key(self, key: str) -> str:
        """Of a setting, a config group, or an edit such as `set.TABLE.LABEL.COLUMN`."""
        verb, table, labels, name = self._edited(key)
        if not verb:
            return self._setting(key)
        own = table.by_name.get(name) if table else None
        title = own.title if own and own.title else _derived(name)
        keys = table.keys if table else ()
        named = [
            next((text for k in keys if (text := self.label(k, label)) != label), label)
            for label in labels
        ]
        return title + f" ({', '.join(named)})" * bool(named)

    def within_group(self, key: str) -> str:
        """A setting's own title."""
        field = self.settings.get(key)
        return (field and field.title) or _derived(key.rpartition(".")[2])

    def _setting(self, key: str) -> str:
        title, group = self.within_group(key), self.within_group(key.rpartition(".")[0])
        if group.lower() in title.lower():
            return title
        return group if group.lower().endswith(f" {title.lower()}") else f"{title} ({group})"

    def unit(self, key: str) -> str:
        """Of a key's values. Those of `scale` are factors, marked ×."""
        verb, table, _, name = self._edited(key)
        if verb == "scale":
            return "×"
        if table and name in table.by_name:
            return table.by_name[name].unit
        field = self.settings.get(key)
        extra = field.json_schema_extra if field else None
        stated = extra.get("unit") if isinstance(extra, dict) else None
        return str(stated or split_unit(name.replace(".", "_"))[1])

    def axis(self, key: str) -> str:
        """A key's title with its unit."""
        unit = self.unit(key)
        return with_unit(self.key(key), "times the study's" if unit == "×" else unit)

    def choice(self, key: str, value: object) -> str:
        """A key's value with its unit: `×2`, `32 kbit/s`, `high`."""
        if isinstance(value, bool) or value is None:
            return {True: "yes", False: "no", None: "none"}[value]
        if isinstance(value, list):
            return ", ".join(self.choice(key, each) for each in value)
        if not isinstance(value, int | float):
            return self.label(key.rpartition(".")[2], value)
        text, unit = f"{value:.15g}", self.unit(key)
        return f"×{text}" if unit == "×" else f"{text} {unit}".strip().replace(" °", "°")

    def scenario(self, swept: Mapping[str, object]) -> str:
        """`Operators 2, User density ×1.5`."""
        return ", ".join(f"{self.key(key)} {self.choice(key, v)}" for key, v in swept.items())


def _derived(name: str) -> str:
    return capitalised(words(split_unit(name)[0]))
