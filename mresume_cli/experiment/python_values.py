"""Settings as Python callers give them: mappings, NumPy values, and rules as objects."""

import json
import os
from collections.abc import Iterator, Mapping
from typing import Any

from mresume_cli.engine.arguments import without_unit
from mresume_cli.engine.settings import Settings
from mresume_cli.errors import InputError, collecting
from mresume_cli.experiment.plugins import adopt
from mresume_cli.experiment.schema import KEYS, KINDS, SECTIONS, TAGS, unit_of
from mresume_cli.experiment.sweep import MAX_POINTS, Axis, Sweep, too_many
from mresume_cli.experiment.values import Values, flatten
from mresume_cli.experiment.yaml_nodes import MAX_DEPTH, Layer, Node


def _node(value: Any, origin: str, layer: Layer = "user", depth: int = 0) -> Node:
    if depth > MAX_DEPTH:
        raise InputError(f"{origin}: nested deeper than the limit of {MAX_DEPTH} levels")
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        entries = {str(key): _node(item, origin, layer, depth + 1) for key, item in value.items()}
        return Node(entries, origin, layer=layer)
    if isinstance(value, list | tuple):
        return Node([_node(item, origin, layer, depth + 1) for item in value], origin, layer=layer)
    text = json.dumps(value) if value is None or isinstance(value, bool) else str(value)
    return Node(value, origin, text, layer=layer)


def as_nodes(values: Mapping[str, Any], origin: str, layer: Layer) -> Values:
    """Nodes for values under dotted keys that have been checked already."""
    return {key: _node(value, origin, layer) for key, value in values.items()}


def _is_object(value: Any) -> bool:
    return issubclass(value if isinstance(value, type) else type(value), Settings)


def _keys_of_object(key: str, given: Any) -> dict[str, Any]:
    """The keys that an object such as `Filt(rate=0.1)`, or its class, stands for.

    Only the fields that were passed to it count, so that `Filt()` is the same as "filt".
    """
    cls: Any = given if isinstance(given, type) else type(given)
    section = key.partition(".")[0]
    bases = [KINDS[section][0]] if section in KINDS else SECTIONS.get(section, {}).values()
    if key not in (section, f"{section}.{TAGS.get(section)}") or not issubclass(cls, tuple(bases)):
        raise InputError(f"{key}: cannot be a {cls.__name__}")
    passed = () if given is cls else given.model_fields_set
    keys = {
        f"{section}.{name}": getattr(given, name) for name in cls.model_fields if name in passed
    }
    if section in KINDS:
        keys[f"{section}.{TAGS[section]}"] = adopt(cls)
    return keys


def _entries(mapping: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each dotted key, with its value as it was given."""
    for name, value in mapping.items():
        if isinstance(value, Mapping) and not prefix and name in SECTIONS:
            yield from _entries(value, f"{name}.")
        elif isinstance(name, tuple):  # keys that are varied together
            yield ",".join(f"{prefix}{each}" for each in name), value
        else:
            yield f"{prefix}{name}", value


def _mapping(given: Any, origin: str, example: str) -> Mapping[Any, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"{origin}: must be a dict, such as {example}; got {given!r:.60}")
    return given


def _in_its_unit(key: str, value: Any) -> Any:
    return without_unit(key, value, unit_of(key)) if key in KEYS else value


def values_from(settings: Any, origin: str, problems: list[str], layer: Layer = "user") -> Values:
    """The values of a mapping of settings, whose keys may be nested or dotted."""
    entries: list[tuple[str, Any]] = []
    # All objects come first, as a class that is new brings keys of its own.
    for key, value in _entries(_mapping(settings, origin, '{"network.hidden": 8}')):
        entries += _keys_of_object(key, value).items() if _is_object(value) else [(key, value)]
    values: Values = {}
    for key, value in entries:
        own = flatten({key: _node(_in_its_unit(key, value), origin, layer)}, problems)
        problems += [f"{origin}: {name}: is given twice" for name in own if name in values]
        values |= own
    return values


def _axis_of_choices(key: str, choices: list[Any], origin: str, problems: list[str]) -> Axis:
    """An axis of rules, neuron models or tasks, some of which are given as objects."""
    section = key.partition(".")[0]
    if section not in TAGS:
        raise InputError(f"{origin}: {key}: vary its keys one by one, not as objects")
    tag = f"{section}.{TAGS[section]}"
    steps = [values_from({key: choice}, origin, problems) for choice in choices]
    names = [step[tag].text for step in steps]
    classes: dict[str, type] = {}
    labels = []
    for name, choice, step in zip(names, choices, steps, strict=True):
        if _is_object(choice):
            cls = choice if isinstance(choice, type) else type(choice)
            if classes.setdefault(name, cls) is not cls:
                raise InputError(f"{origin}: {key}: two classes have the name {name!r}")
        fields = [f"{k.partition('.')[2]}={node.plain()}" for k, node in step.items() if k != tag]
        labels.append(f"{name}({', '.join(fields)})" if fields else name)
    return Axis((tag,), steps, tuple(labels) if len(set(names)) < len(names) else ())


def sweep_from(vary: Any, origin: str, problems: list[str]) -> Sweep:
    """The sweep of a mapping from each key to its values, or to the text of a range or formula."""
    sweep = Sweep()
    for key, given in _entries(_mapping(vary, origin, '{"network.hidden": [4, 8]}')):
        with collecting(problems):
            if isinstance(given, range) and len(given) > MAX_POINTS:
                raise too_many(f"{origin}: {key}", f"{len(given):,}")
            given = list(given) if isinstance(given, range | tuple) else given
            if isinstance(given, list) and any(map(_is_object, given)):
                sweep.add_axis(_axis_of_choices(key, given, origin, problems), origin)
            else:
                sweep.add(key, _node(_in_its_unit(key, given), origin))
    return sweep
