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

_MARGIN, _FIXED = "training.margin", "_fixed"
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
    every = [_bundled(name + end) for end in ("", _FIXED, *(f"_{r}" for r in CHOICES["learning"]))]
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
                logger.info(
                    f"{node.origin}: {key}: this is for fixed targets, so their defaults apply "
                    f"({_MARGIN}: null)."
                )
                return {_MARGIN: Node(None, node.origin, "null")}
    return {}


def _stretched(key: str, node: Node, factor: float) -> Node:
    extra = KEYS[key].json_schema_extra
    power = _POWER_OF_TIME.get(str(extra["unit"])) if isinstance(extra, dict) else None
    if not power or not node.value:
        return node
    text = f"{node.value * factor**power:.6g}"
    return replace(node, value=float(text), text=text)


def over_defaults(values: Values, task: Task | None) -> Values:
    """`task` is the one that `values` name, loaded; or None if it is at fault."""
    if not (name := defaults_name(values)):
        return values
    if task and (other := task.defaults_for_data()) and other != name:
        return overlay(_bundled(other), values)
    if _MARGIN in values and values[_MARGIN].value is None:
        return overlay(_bundled(name + _FIXED), values)
    defaults = _bundled(f"{name}_{choice_in(values, 'learning')}") or _bundled(name)
    factor = task.time_scale() if task else 1
    return overlay({key: _stretched(key, node, factor) for key, node in defaults.items()}, values)
