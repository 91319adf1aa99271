"""The defaults for users' data. They depend on the kind of data, the rule and the targets."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from mresume_cli.experiment.config_files import bundled_configs
from mresume_cli.experiment.extending import read_config
from mresume_cli.experiment.schema import CHOICES, KEYS
from mresume_cli.experiment.values import Values, choice_in, overlay
from mresume_cli.experiment.yaml_nodes import Node
from mresume_cli.tasks.contract import Task

logger = logging.getLogger("mresume")

_MARGIN, _IMPLIED = "training.margin", "implied"
# Keys that mean nothing beside a margin, and keys of which only one value suits it.
_FOR_FIXED_TARGETS = {
    *("task.first_target", "task.target_step", "task.target_spikes"),
    *("training.tau_c", "training.error", "training.target_jitter"),
    *("network.refractory", "neuron.afterpotential", "neuron.tau_r"),  # for later spikes
    *("weights.low", "weights.high", "weights.hidden_spikes"),
}
_FOR_A_MARGIN = {
    "task.outputs": "per_class",
    "neuron.model": "srm",
    "weights.divide_by": "potential",
}
_POWER_OF_TIME = {"ms": 1, "1/ms": -1}


@cache
def _bundled(name: str) -> Values:
    path = bundled_configs().get(name)
    return read_config(path, []).values if path else {}


def defaults_name(values: Values) -> str | None:
    return getattr(CHOICES["task"].get(choice_in(values, "task")), "defaults_from", None)


def without_task_defaults(values: Values) -> Values:
    """`extends: spikes` asks for the defaults, which may yet depend on the data; it fixes none."""
    if not (name := defaults_name(values)):
        return values
    every = [_bundled(other) for other in bundled_configs() if other.startswith(name)]
    return {
        key: node
        for key, node in values.items()
        if key in ("task.name", "learning.rule")
        or (key == _MARGIN and node.value is None)
        or all(node != defaults.get(key) for defaults in every)
    }


def implied_targets(values: Values, changes: Iterable[Values]) -> Values:
    """No margin, if a key in any row needs fixed targets: rows differ only in what is swept."""
    if defaults_name(values) and _MARGIN not in values:
        for key, node in (pair for stated in (values, *changes) for pair in stated.items()):
            if key in _FOR_FIXED_TARGETS or _FOR_A_MARGIN.get(key, node.value) != node.value:
                return {_MARGIN: Node(None, f"{node.origin}: {key}", _IMPLIED)}
    return {}


def _stretched(key: str, node: Node, factor: float) -> Node:
    extra = KEYS[key].json_schema_extra
    power = _POWER_OF_TIME.get(str(extra["unit"])) if isinstance(extra, dict) else None
    if not power or not node.value or factor == 1:
        return node
    text = f"{node.value * factor**power:.6g}"
    return replace(node, value=float(text), text=text)


def defaults_for_rule(name: str, rule: str) -> Values:
    """The config `name_rule`; or else `name`, less what it says about another rule."""
    defaults = _bundled(f"{name}_{rule}") or _bundled(name)
    if choice_in(defaults, "learning") == rule:
        return defaults
    of_the_rule = ("learning.", "training.relative_hidden_rate")
    return {key: node for key, node in defaults.items() if not key.startswith(of_the_rule)}


def over_defaults(values: Values, task: Task | None) -> Values:
    """`task` is the one that `values` name, loaded; or None if it is at fault."""
    if not (name := (task and task.defaults_for_data()) or defaults_name(values)):
        return values
    rule, margin = choice_in(values, "learning"), values.get(_MARGIN)
    defaults = defaults_for_rule(name, rule)
    if margin and margin.value is None and (usual := defaults.get(_MARGIN)) and usual.value:
        if margin.text == _IMPLIED:
            usual = _stretched(_MARGIN, usual, task.time_scale() if task else 1)
            logger.warning(
                f"{margin.origin}: this is for fixed targets, so all the defaults change to those "
                f"of {name}_fixed. To change it alone, add {_MARGIN}={usual.value:g}."
            )
        return overlay(defaults_for_rule(f"{name}_fixed", rule), values)
    if task:
        factor = task.time_scale()
        defaults = {key: _stretched(key, node, factor) for key, node in defaults.items()}
        sized = task.sized_defaults({key: node.plain() for key, node in defaults.items()})
        defaults |= {key: replace(defaults[key], value=v, text=str(v)) for key, v in sized.items()}
    return overlay(defaults, values)
