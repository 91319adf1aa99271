"""Which settings of training have no effect, given the others and the patterns."""

import json
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from operator import not_
from typing import Any

from mresume_cli.engine.arguments import warn
from mresume_cli.engine.settings import Settings
from mresume_cli.engine.spikes import Patterns
from mresume_cli.engine.training.validation import number_set_aside

# A key, a test of its value, and the keys that have no effect if that is true. * is a wildcard.
Switch = tuple[str, Callable[[Any], bool], str]

SWITCHES: list[Switch] = [
    ("network.hidden", not_, "*hidden_* learning.backpropagate learning.kappa"),
    ("learning.hidden_rate", not_, "*.backpropagate *.kappa training.relative_hidden_rate"),
    ("learning.a_plus", not_, "learning.tau_plus"),
    ("learning.a_minus", not_, "learning.tau_minus"),
    ("learning.non_hebbian", not_, "learning.non_hebbian_*"),
    ("learning.optimiser", lambda name: name == "plain", "learning.batch learning.centring"),
    ("scaling.factor", not_, "scaling.every scaling.*_min scaling.*_max"),
    ("training.validation", not_, "training.patience"),
    ("training.validation", bool, "training.measured"),
    ("training.max_error", lambda bound: bound is None, "training.error_over"),
    ("training.min_accuracy", not_, "training.noisy_patterns"),
    ("training.error", lambda name: name != "van_rossum", "training.tau_c"),
    ("training.margin", bool, "training.error training.tau_c *.*target*"),
]


def switches_for(rule: Any) -> list[Switch]:
    lacks_it = not rule.has_relative_hidden_rate
    return [*SWITCHES, ("learning.rule", lambda _: lacks_it, "training.relative_hidden_rate")]


def unused(
    stated: Sequence[str],
    values: dict[str, Any],
    switches: Sequence[Switch],
    patterns: Callable[[], Patterns],
) -> Iterator[tuple[str, str]]:
    """Each of the `stated` keys that has no effect, and why. `patterns` may be slow to draw."""
    for switch, is_off, keys in switches:
        for key in stated if switch in values and is_off(values[switch]) else ():
            if any(fnmatchcase(key, each) for each in keys.split()):
                yield key, f"does not apply when {switch} is {json.dumps(values[switch])}"
    margin = bool(values["training.margin"])
    if (key := "training.min_accuracy") in stated and patterns().have_one_target(margin):
        yield key, "does not apply, as all patterns have one target"
    if (
        (key := "training.validation") in stated
        and values[key]
        and not number_set_aside(patterns(), values[key])
    ):
        yield key, "is too few patterns to set aside, so the weights are judged on those learnt"


def warn_of_unused(sizes: Sequence[int], patterns: Patterns, **sections: Settings) -> None:
    """For the arguments of `Network.train`. A default that is spelt out gets no warning."""
    values, stated = {"network.hidden": list(sizes[1:-1])}, []
    for section, settings in sections.items():
        values |= {f"{section}.{name}": value for name, value in settings}
        stated += [f"{section}.{name}" for name in settings.model_dump(exclude_defaults=True)]
    for key, reason in unused(stated, values, switches_for(sections["learning"]), lambda: patterns):
        warn(f"{key}: {reason}")
    if values["training.margin"] and len(patterns.targets.spikes):
        warn("targets: their spikes do not apply with training.margin, which sets its own")
