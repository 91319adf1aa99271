"""The presets: which one a task and a rule get, and its values once fitted to the data."""

from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from mresume_cli.experiment.config_files import bundled_configs, read_yaml
from mresume_cli.experiment.schema import FILE_KEYS, unit_of
from mresume_cli.experiment.values import (
    Values,
    choice_in,
    family_in,
    flatten,
    in_layer,
    overlay,
    without_rule,
)
from mresume_cli.experiment.yaml_nodes import Node
from mresume_cli.tasks.parts.needs import Extent, Need

MARGIN = "training.margin"


class Row(NamedTuple):
    """The names of the presets for one need and one rule."""

    usual: str
    fixed: str | None = None  # in its place, if `training.margin` is stated to be null
    with_margin: str | None = None  # in place of one without a margin, if a margin is stated


# A subclass of a rule takes its parent's row. Any other rule takes the general one, without the
# values that belong to that row's rule.
_GENERAL = "resume"
_TABLE: dict[Need, dict[str, Row]] = {
    "features": {
        "resume": Row("table", fixed="table_fixed"),
        "spikeprop": Row("table_spikeprop", fixed="table_fixed_spikeprop"),
        "filt": Row("table_filt", fixed="table_fixed"),
    },
    "labelled spikes": {
        "resume": Row("spikes", fixed="spikes_fixed", with_margin="spikes_margin"),
        "spikeprop": Row("spikes_spikeprop", fixed="spikes_fixed"),
        "filt": Row("spikes_filt"),
    },
    "target trains": {
        "resume": Row("spike_targets"),
        "spikeprop": Row("spike_targets_spikeprop"),
        "filt": Row("spike_targets_filt"),
    },
}

# Each preset, with the need that it meets.
PRESETS: dict[str, Need] = {
    name: need for need, rows in _TABLE.items() for row in rows.values() for name in row if name
}

_POWER_OF_TIME = {"ms": 1, "1/ms": -1}


@cache
def written_values(name: str) -> Values:
    """What the preset's file says, over what any preset that it extends says."""
    keys = read_yaml(bundled_configs()[name], [])
    own = flatten({key: node for key, node in keys.items() if key not in FILE_KEYS}, [])
    inherited = written_values(keys["extends"].text) if "extends" in keys else {}
    return overlay(inherited, in_layer(own, "preset"))


def selecting_values(name: str) -> Values:
    """All that a preset states when it is named as a config: the keys that lead to it."""
    written = written_values(name)
    keys = ["task.name", "learning.rule"]
    if MARGIN in written and written[MARGIN].value is None:
        keys.append(MARGIN)
    return in_layer({key: written[key] for key in keys if key in written}, "bundled")


def _fitted(node: Node, value: Any) -> Node:
    if value == node.plain():
        return node
    return replace(node, value=value, text=str(value), layer="fitted")


class Preset(NamedTuple):
    name: str
    values: Values
    follows_data: bool  # false with fixed targets, whose times are set in ms

    def with_testing_set(self) -> "Preset":
        """Without its own `task.test_fraction`, which for target trains holds nothing out."""
        values = {key: node for key, node in self.values.items() if key != "task.test_fraction"}
        return self._replace(values=values)

    def fitted_to(self, extent: Extent) -> Values:
        """The values, with times stretched to the data, and then sizes that suit their load."""
        values = dict(self.values)
        if not self.follows_data:
            return values
        for key, node in self.values.items():
            power = _POWER_OF_TIME.get(unit_of(key))
            if power and node.value:
                stretched = node.value * extent.time_scale**power
                values[key] = _fitted(node, float(f"{stretched:.6g}"))
        sized = extent.sized({key: node.plain() for key, node in values.items()})
        return values | {key: _fitted(values[key], value) for key, value in sized.items()}


def _name_in(row: Row, stated: Values, named: str | None, is_sparse: bool) -> str:
    if MARGIN not in stated:
        if row.with_margin and (is_sparse or named == row.with_margin):
            return row.with_margin
        return row.usual
    if stated[MARGIN].value is not None:
        return row.with_margin or row.usual
    # A model that answers by counts has a null margin, though nobody asked for fixed targets.
    error = stated.get("training.error")
    is_by_counts = error and error.layer == "model" and error.value == "spike_count"
    return row.usual if is_by_counts else row.fixed or row.usual


def preset_for(
    need: Need, stated: Values, named: str | None = None, is_sparse: bool = False
) -> Preset:
    """The preset for a task with this need, and for the rule and the margin that are stated.

    `named` is the bundled config that was named or extended, if any. Patterns that are sparse
    get the preset that answers by the first spike, where the rule has one.
    """
    rule = family_in(stated, "learning")
    row = _TABLE[need].get(rule) or _TABLE[need][_GENERAL]
    name = _name_in(row, stated, named, is_sparse)
    values = written_values(name)
    if choice_in(values, "learning") != rule:
        values = without_rule(values)
    return Preset(name, values, follows_data=name != row.fixed)
