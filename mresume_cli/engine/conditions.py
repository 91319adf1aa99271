"""When a setting has no effect: the form of `setting(unused_if=...)`, and the common cases."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

# Each dotted key maps to the value of it that leaves the setting without effect; or to a test of
# all the settings, and then the key is the one that the warning names. One true entry is enough.
Conditions: TypeAlias = dict[str, Any]


class UnusedIf(NamedTuple):
    """Marks a field with its conditions."""

    conditions: Mapping[str, Any]


def other_than(key: str, *values: Any) -> Conditions:
    return {key: lambda settings: attrgetter(key)(settings) not in values}


NO_HIDDEN_LAYER: Conditions = {"network.hidden": ()}
NO_HIDDEN_LEARNING = NO_HIDDEN_LAYER | {"learning.hidden_rate": 0}
WITH_A_MARGIN = other_than("training.margin", None)
ONE_SPIKE_AT_MOST: Conditions = {"network.refractory": lambda settings: settings.network.fires_once}
