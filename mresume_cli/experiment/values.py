"""Values under dotted keys, and how one set of them is laid over another."""

import inspect
from collections.abc import Iterator
from typing import Any, TypeAlias

from mresume_cli.engine.compiled.cache import is_plugin_code
from mresume_cli.errors import InputError
from mresume_cli.experiment.schema import CHOICES, KEYS, SECTIONS, TAGS, TEXT_KEYS, unknown_key
from mresume_cli.experiment.yaml_nodes import Layer, Node, parse_yaml

Values: TypeAlias = dict[str, Node]


def _leaves(mapping: dict[str, Node], prefix: str = "") -> Iterator[tuple[str, Node]]:
    for name, node in mapping.items():
        key = prefix + name
        if isinstance(node.value, dict) and node.value and key not in KEYS:
            yield from _leaves(node.value, f"{key}.")
        elif key in TAGS and isinstance(node.value, str):  # `task: iris`
            yield f"{key}.{TAGS[key]}", node
        elif not (key in SECTIONS and node.value in (None, {})):
            yield key, node


def flatten(mapping: dict[str, Node], problems: list[str]) -> Values:
    """The values of a mapping whose keys may be nested or dotted, under dotted keys."""
    values: Values = {}
    for key, node in _leaves(mapping):
        if key not in KEYS:
            problems.append(f"{node.origin}: {key}: {unknown_key(key)}")
        elif key in values:
            problems.append(f"{node.origin}: {key}: written twice, also at {values[key].origin}")
        else:
            values[key] = node
    return values


def choice_in(values: Values, section: str) -> str:
    """The task, neuron model or rule that `values` select."""
    node = values.get(f"{section}.{TAGS[section]}")
    return str(node.plain()) if node else next(iter(CHOICES[section]))


def class_in(values: Values, section: str) -> Any:
    """The class of that choice, or None if there is no such choice."""
    return CHOICES[section].get(choice_in(values, section))


def _built_in_parent(cls: Any, section: str) -> Any:
    """The built-in task, model or rule that `cls` is or extends, if any."""
    built_in = [choice for choice in CHOICES[section].values() if not is_plugin_code(choice)]
    return next((base for base in getattr(cls, "__mro__", ()) if base in built_in), None)


def family_in(values: Values, section: str) -> str:
    """The name of the choice; or for a subclass of a built-in one, the name of that parent."""
    parent = _built_in_parent(class_in(values, section), section)
    return str(parent.model_fields[TAGS[section]].default) if parent else choice_in(values, section)


def _inherits(cls: Any, section: str, name: str) -> bool:
    """Whether the field `name` is that of a built-in class, and no plug-in has declared it anew."""
    if not (parent := _built_in_parent(cls, section)):
        return False
    added = [base for base in cls.__mro__ if base not in parent.__mro__]
    return not any(name in inspect.get_annotations(base) for base in added)


def in_layer(values: Values, layer: Layer) -> Values:
    return {key: node.in_layer(layer) for key, node in values.items()}


def without_rule(values: Values) -> Values:
    """The values that do not belong to their rule."""
    of_the_rule = ("learning.", "training.relative_hidden_rate")
    return {key: node for key, node in values.items() if not key.startswith(of_the_rule)}


def overlay(earlier: Values, changes: Values) -> Values:
    """The `earlier` values with `changes` laid over them.

    Choosing another task, model or rule drops the keys that only the old one has. Presets and
    bundled configs were written for the built-in classes, so a plug-in takes their values only for
    the fields that it inherits from one of those.
    """
    result = earlier | changes
    for section in CHOICES:
        old, new = class_in(earlier, section), class_in(result, section)
        if not old or not new or old is new:
            continue
        for name in old.model_fields:
            key = f"{section}.{name}"
            if key in changes or key not in earlier:
                continue
            is_ours = earlier[key].layer != "user"
            if name not in new.model_fields or (is_ours and not _inherits(new, section, name)):
                del result[key]
    return result


def split_flag(flag: str, argument: str) -> tuple[str, str]:
    key, equals, text = argument.partition("=")
    if not equals:
        raise InputError(f"{flag} {argument}: expected KEY=VALUE, such as learning.a_plus=1.2")
    return key.strip(), text.strip()


def parse_set(argument: str, problems: list[str]) -> Values:
    """One `--set KEY=VALUE`."""
    key, text = split_flag("--set", argument)
    if key in TEXT_KEYS and text != "null" and not text.startswith(("[", '"', "'")):
        return {key: Node(text, "--set", text)}
    if not text:
        raise InputError(f"--set: {key}: no value; write null, or [] for an empty list")
    return flatten({key: parse_yaml(text, "--set", problems)}, problems)
