"""Which settings have no effect, by the conditions on their fields and by the patterns."""

import json
from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

from mresume_cli.engine.arguments import warn
from mresume_cli.engine.conditions import UnusedIf
from mresume_cli.engine.settings import Settings
from mresume_cli.engine.spikes import Patterns
from mresume_cli.engine.training.validation import number_set_aside


def _conditions_of(key: str, settings: Any) -> Iterator[tuple[str, Any]]:
    section, _, name = key.rpartition(".")
    owner = getattr(settings, section) if section else settings
    for mark in type(owner).model_fields[name].metadata:
        if isinstance(mark, UnusedIf):
            yield from mark.conditions.items()


def unused(
    stated: Sequence[str], settings: Any, patterns: Callable[[], Patterns]
) -> Iterator[tuple[str, str]]:
    """Each of the `stated` keys that has no effect, and why.

    `settings` has the sections as attributes. `patterns` may be slow to draw.
    """
    for key in stated:
        for other, condition in _conditions_of(key, settings):
            try:
                value = attrgetter(other)(settings)
            except AttributeError:
                continue  # it is another rule's key, or one that only a config has
            if condition(settings) if callable(condition) else value == condition:
                yield key, f"does not apply when {other} is {json.dumps(value, default=str)}"
    training = settings.training
    key = "training.min_accuracy"
    if key in stated and patterns().have_one_target(bool(training.margin)):
        yield key, "does not apply, as all patterns have one target"
    key, share = "training.validation", training.validation
    if key in stated and share and not number_set_aside(patterns(), share):
        yield key, "is too few patterns to set aside, so the weights are judged on those learnt"


def warn_of_unused(sizes: Sequence[int], patterns: Patterns, **sections: Settings) -> None:
    """Warn of each setting given to `Network.train` that has no effect, unless it is a default."""
    settings = SimpleNamespace(network=SimpleNamespace(hidden=tuple(sizes[1:-1])), **sections)
    stated = [
        f"{section}.{name}"
        for section, given in sections.items()
        for name in given.model_dump(exclude_defaults=True)
    ]
    for key, reason in unused(stated, settings, lambda: patterns):
        warn(f"{key}: {reason}")
    if settings.training.margin and len(patterns.targets.spikes):
        warn("targets: their spikes do not apply with training.margin, which sets its own")
