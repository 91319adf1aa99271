"""The reference of config keys, generated from the schema and the configs of defaults."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, Literal, get_args, get_origin

from pydantic.fields import FieldInfo

from mresume_cli.experiment.schema import SECTIONS, TAGS, Config
from mresume_cli.experiment.values import Values


def _code(value: Any) -> str:
    return "`" + json.dumps(value, default=str).strip('"') + "`"


def _described(field: FieldInfo) -> dict[str, str]:
    extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    kinds = [field.annotation, *get_args(field.annotation)]
    values = [f"`{c}`" for kind in kinds if get_origin(kind) is Literal for c in get_args(kind)]
    default = field.get_default(call_default_factory=True)
    return {
        "Meaning": (field.description or "") + f" Values: {', '.join(values)}." * (len(values) > 1),
        "Unit": str(extra.get("unit", "")),
        "Symbol": str(extra.get("symbol", "")),
        "Default": "required" if field.is_required() else _code(default),
    }


def _grouped(texts: Mapping[str, str], always_named: bool = False) -> str:
    """Each distinct text once; if they differ, with the names that it belongs to."""
    names = {text: [name for name in texts if texts[name] == text] for text in texts.values()}
    if len(names) == 1 and not always_named:
        return next(iter(names))
    return "; ".join(f"{text} ({', '.join(owners)})" for text, owners in names.items() if text)


def key_rows(section: str, configs: Mapping[str, Values]) -> Iterator[dict[str, str]]:
    """A row for each key of a section, or of the top level if `section` is empty."""
    models = SECTIONS.get(section, {"": Config})
    for name in dict.fromkeys(name for model in models.values() for name in model.model_fields):
        if name == TAGS.get(section) or (not section and name in SECTIONS):
            continue
        key = f"{section}.{name}".lstrip(".")
        owners = [choice for choice, model in models.items() if name in model.model_fields]
        cells = {choice: _described(models[choice].model_fields[name]) for choice in owners}
        row = {"Key": f"`{key}`"} | ({"For": ", ".join(owners)} if section in TAGS else {})
        row |= {head: _grouped({c: cells[c][head] for c in owners}) for head in cells[owners[0]]}
        stated = {config: _code(v[key].plain()) for config, v in configs.items() if key in v}
        yield row | {"Default on data": _grouped(stated, always_named=True)}
