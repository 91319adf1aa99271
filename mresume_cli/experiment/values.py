"""Values under dotted keys, and how one set of them is laid over another."""

from collections.abc import Iterator
from typing import TypeAlias

from mresume_cli.engine.compiled.cache import is_plugin_code
from mresume_cli.errors import InputError
from mresume_cli.experiment.config_files import BUNDLED
from mresume_cli.experiment.schema import CHOICES, KEYS, SECTIONS, TAGS, TEXT_KEYS, unknown_key
from mresume_cli.experiment.yaml_nodes import Node, parse_yaml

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
    """Keys may be nested or dotted."""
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


def is_bundled(node: Node) -> bool:
    return not node.origin.startswith("--") and node.folder.resolve().is_relative_to(BUNDLED)


def overlay(earlier: Values, changes: Values) -> Values:
    """`changes` win. Choosing another task, model or rule drops the keys only the old one has.

    A plug-in keeps its own defaults against a bundled config, which was written for another class.
    """
    result = earlier | changes
    for section, choices in CHOICES.items():
        old, new = (choices.get(choice_in(values, section)) for values in (earlier, result))
        if old and new and old is not new:
            for name in old.model_fields:
                key = f"{section}.{name}"
                foreign = is_plugin_code(new) and key in earlier and is_bundled(earlier[key])
                if key not in changes and (foreign or name not in new.model_fields):
                    result.pop(key, None)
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
