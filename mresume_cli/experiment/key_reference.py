"""The reference of config keys, generated from the schema and the presets."""

import json
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

from mresume_cli.errors import InputError
from mresume_cli.experiment.presets import PRESETS, written_values
from mresume_cli.experiment.schema import KEYS, SECTIONS, TAGS, Config, unknown_key


class KeyEntry(NamedTuple):
    """What the reference says of one key. Code in the texts is between backticks."""

    key: str
    owners: list[str]  # the tasks, neuron models or rules that have it, in such a section
    meaning: str
    unit: str
    symbol: str
    default: str
    in_presets: str


def _code(value: Any) -> str:
    return "`" + json.dumps(value, default=str).strip('"') + "`"


def _described(field: FieldInfo) -> tuple[str, str, str, str]:
    """The meaning, unit, symbol and default of a field."""
    extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
    kinds = [field.annotation, *get_args(field.annotation)]
    values = [f"`{c}`" for kind in kinds if get_origin(kind) is Literal for c in get_args(kind)]
    meaning = field.description or ""
    if len(values) > 1:
        meaning += f" Values: {', '.join(values)}."
    default = field.get_default(call_default_factory=True)
    return (
        meaning,
        str(extra.get("unit", "")),
        str(extra.get("symbol", "")),
        "required" if field.is_required() else _code(default),
    )


def _names_by_text(texts: Mapping[str, str]) -> dict[str, list[str]]:
    return {text: [name for name in texts if texts[name] == text] for text in texts.values()}


def _meaning(texts: Mapping[str, str]) -> str:
    """Each distinct description once; if they differ, after the names that it belongs to."""
    names = _names_by_text(texts)
    if len(names) == 1:
        return next(iter(names))
    return " ".join(f"For {', '.join(owners)}: {text}" for text, owners in names.items() if text)


def _grouped(texts: Mapping[str, str], always_named: bool = False) -> str:
    """Each distinct value once; if they differ, with the names that it belongs to."""
    names = _names_by_text(texts)
    if len(names) == 1 and not always_named:
        return next(iter(names))
    return "; ".join(f"{text} ({', '.join(owners)})" for text, owners in names.items() if text)


def entry_of(key: str) -> KeyEntry:
    section, _, name = key.rpartition(".")
    models = SECTIONS.get(section, {"": Config})
    owners = [choice for choice, model in models.items() if name in model.model_fields]
    described = [_described(models[owner].model_fields[name]) for owner in owners]
    meanings, units, symbols, defaults = (
        dict(zip(owners, texts, strict=True)) for texts in zip(*described, strict=True)
    )
    meaning = _meaning(meanings)
    unit, symbol, default = _grouped(units), _grouped(symbols), _grouped(defaults)
    presets = {preset: written_values(preset) for preset in sorted(PRESETS)}
    given = {preset: _code(own[key].plain()) for preset, own in presets.items() if key in own}
    in_presets = _grouped(given, always_named=True)
    return KeyEntry(key, list(filter(None, owners)), meaning, unit, symbol, default, in_presets)


def choices_of(section: str) -> dict[str, str]:
    """Each task, neuron model or rule, with what it is. The first is the default."""
    about = {}
    for choice, model in SECTIONS[section].items():
        first_line = (model.__doc__ or "").split("\n")[0]
        parts = [model.model_fields[TAGS[section]].description, first_line]
        about[choice] = " ".join(filter(None, parts))
    return about


def keys_matching(word: str) -> list[str]:
    """The keys of the section `word`; or that key; or all that mention it."""
    word = word.strip().lower()
    if (section := word.removesuffix(".")) in SECTIONS:
        return [key for key in KEYS if key.startswith(f"{section}.")]
    if "." in word and word in KEYS:
        return [word]

    def mentions(key: str) -> bool:
        entry = entry_of(key)
        texts = [key, entry.meaning, entry.symbol]
        return word in entry.owners or any(word in text.lower() for text in texts)

    if found := list(filter(mentions, KEYS)):
        return found
    raise InputError(f"{word}: {unknown_key(word)}\nThe sections are {', '.join(SECTIONS)}.")
