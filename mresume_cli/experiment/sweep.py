"""Sweeps: axes of values, keys that follow others, and the points that they span."""

import logging
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import product
from typing import Any, NamedTuple

from mresume_cli.errors import InputError, collecting
from mresume_cli.experiment.schema import KEYS, TEXT_KEYS, unknown_key
from mresume_cli.experiment.values import Values, flatten, split_flag
from mresume_cli.experiment.yaml_nodes import Layer, Node, parse_yaml

logger = logging.getLogger("mresume")

MAX_POINTS = 10_000
VARIANT = "variant"  # the column that names a row's variant

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,3})?"
_RANGE = re.compile(rf"({_NUMBER}) *: *({_NUMBER})(?: *: *({_NUMBER}))?")
_FORMULA = re.compile(rf"(?:({_NUMBER}) *\* *)?([a-z_]+\.[a-z_]+)(?: *([*/]) *({_NUMBER}))?")


class Axis(NamedTuple):
    """Keys that take their values together."""

    keys: tuple[str, ...]
    steps: list[Values]
    labels: tuple[str, ...] = ()  # for steps that the value of the one key does not tell apart


class Link(NamedTuple):
    """A key that is a multiple of another."""

    leader: str
    multiplier: Decimal
    divisor: Decimal
    origin: str
    layer: Layer

    def follow(self, value: float) -> Node:
        result = float(Decimal(str(value)) * self.multiplier / self.divisor)
        whole = isinstance(value, int) and result.is_integer()
        return Node(int(result) if whole else result, self.origin, str(result), layer=self.layer)


def too_many(origin: str, count: Any) -> InputError:
    return InputError(f"{origin}: {count} sweep points is over the limit of {MAX_POINTS:,}")


def _range(key: str, node: Node) -> list[Node] | None:
    """The values of START:STOP:STEP, or None if `node` is no range.

    The arithmetic is decimal, so that 0.1:0.3:0.1 ends on 0.3.
    """
    if key in TEXT_KEYS or not (match := _RANGE.fullmatch(node.text)):
        return None
    parts = [match[1], match[2], match[3] or "1"]
    start, stop, step = map(Decimal, parts)
    whole = all(re.fullmatch(r"[-+]?[0-9]+", part) for part in parts)
    if step == 0 or (stop - start) / step < 0 or not (match[3] or whole):
        raise InputError(
            f"{node.origin}: {key}: in {node.text} no STEP leads from START to STOP "
            "(the form is START:STOP:STEP)"
        )
    if (intervals := (stop - start) / step) >= MAX_POINTS:
        raise too_many(f"{node.origin}: {key}", f"{intervals + 1:.6g}")
    numbers = [start + index * step for index in range(int(intervals) + 1)]
    return [replace(node, value=int(n) if whole else float(n), text=str(n)) for n in numbers]


def _link(key: str, node: Node) -> Link | None:
    if key in TEXT_KEYS or not (match := _FORMULA.fullmatch(node.text)):
        return None
    before, leader, operation, after = match.groups()
    if leader not in KEYS:
        raise InputError(f"{node.origin}: {leader}: {unknown_key(leader)}")
    multiplier = Decimal(before or 1) * Decimal(after if operation == "*" else 1)
    divisor = Decimal(after if operation == "/" else 1)
    if divisor == 0:
        raise InputError(f"{node.origin}: {key}: division by zero")
    return Link(leader, multiplier, divisor, node.origin, node.layer)


@dataclass
class Sweep:
    axes: list[Axis] = field(default_factory=list)
    links: dict[str, Link] = field(default_factory=dict)
    variants: dict[str, Values] = field(default_factory=dict)

    @property
    def keys(self) -> list[str]:
        return [*(key for axis in self.axes for key in axis.keys), *self.links]

    def changes_of(self, variant: str | None) -> Values:
        return {} if variant is None else self.variants[variant]

    def all_changes(self) -> list[Values]:
        """The values that each variant sets, and those that each step of each axis sets."""
        return [*self.variants.values(), *(step for axis in self.axes for step in axis.steps)]

    def add_axis(self, axis: Axis, origin: str) -> None:
        for key in axis.keys:
            if key in self.keys:
                raise InputError(f"{origin}: {key}: is varied twice")
        self.axes.append(axis)

    def add(self, names: str, node: Node) -> None:
        """Add one entry of `sweep:`, or one `--vary`."""
        keys = tuple(name.strip() for name in names.split(","))
        for key in keys:
            if key not in KEYS:
                raise InputError(f"{node.origin}: {key}: {unknown_key(key)}")
            if key in self.keys or keys.count(key) > 1:
                raise InputError(f"{node.origin}: {key}: is varied twice")
        items: list[Node] = node.value if isinstance(node.value, list) else [node]
        if not items or node.value is None:
            raise InputError(f"{node.origin}: {names}: there are no values to sweep")
        if len(keys) > 1:
            if any(not isinstance(i.value, list) or len(i.value) != len(keys) for i in items):
                raise InputError(
                    f"{node.origin}: {names}: give each point as a list of {len(keys)} values, "
                    "such as [1.2, 0.6],[2, 1]"
                )
            self.axes.append(Axis(keys, [dict(zip(keys, i.value, strict=True)) for i in items]))
        elif len(items) == 1 and (link := _link(keys[0], items[0])):
            self.links[keys[0]] = link
        else:
            steps: list[Values] = []
            for item in items:
                steps += [{keys[0]: value} for value in _range(keys[0], item) or [item]]
                if len(steps) > MAX_POINTS:
                    raise too_many(f"{node.origin}: {names}", f"{len(steps):,}")
            self.axes.append(Axis(keys, steps))

    def fix(self, keys: Iterable[str]) -> None:
        """Stop varying `keys`, because something later gives them values."""
        fixed, axes = set(keys), []
        self.links = {key: link for key, link in self.links.items() if key not in fixed}
        for axis in self.axes:
            if fixed.isdisjoint(axis.keys):
                axes.append(axis)
            elif rest := tuple(key for key in axis.keys if key not in fixed):
                distinct = {}  # steps that differed only in the fixed keys become one
                for step in axis.steps:
                    values = [step[key].plain() for key in rest]
                    distinct[repr(values)] = {key: step[key] for key in rest}
                axes.append(Axis(rest, list(distinct.values())))
        self.axes = axes

    def replace_axes(self, other: "Sweep") -> None:
        """Add the axes of `other`, and remove those that share a key with them."""
        kept = []
        for axis in self.axes:
            rest = [key for key in axis.keys if key not in other.keys]
            if len(rest) == len(axis.keys):
                kept.append(axis)
            elif rest:
                logger.warning(
                    f"--vary replaces an axis, so {', '.join(rest)} is no longer varied."
                )
        kept_links = {key: link for key, link in self.links.items() if key not in other.keys}
        self.links = kept_links | other.links
        self.axes = kept + other.axes

    def points(self) -> Iterator[tuple[str | None, Values, dict[str, str]]]:
        """Each row's variant, swept values and any labels. The last axis changes fastest."""
        count = max(len(self.variants), 1) * math.prod(len(axis.steps) for axis in self.axes)
        if count > MAX_POINTS:
            raise too_many(", ".join(self.keys), f"{count:,}")
        names: list[str | None] = [*self.variants] or [None]
        for variant in names:
            for places in product(*(range(len(axis.steps)) for axis in self.axes)):
                swept: Values = {}
                labels = {}
                for axis, place in zip(self.axes, places, strict=True):
                    swept |= axis.steps[place]
                    if axis.labels:
                        labels[axis.keys[0]] = axis.labels[place]
                yield variant, swept, labels


def _mapping(node: Node, key: str, example: str) -> dict[str, Node]:
    if node.value is None or isinstance(node.value, dict):
        return node.value or {}
    raise InputError(f"{node.origin}: {key}: expected a mapping, such as {example}")


def _sweep_entries(mapping: dict[str, Node], prefix: str = "") -> Iterator[tuple[str, Node]]:
    for name, node in mapping.items():
        if isinstance(node.value, dict):
            yield from _sweep_entries(node.value, f"{prefix}{name}.")
        else:
            yield prefix + name, node


def parse_sweep(node: Node, problems: list[str]) -> Sweep:
    sweep = Sweep()
    for names, values in _sweep_entries(_mapping(node, "sweep", "learning.a_plus: [1, 2]")):
        with collecting(problems):
            sweep.add(names, values)
    return sweep


def parse_variants(node: Node, problems: list[str]) -> dict[str, Values]:
    example = "no scaling: {scaling.factor: 0}"
    return {
        name: flatten(_mapping(changes, f"variants: {name}", example), problems)
        for name, changes in _mapping(node, "variants", example).items()
    }


def parse_vary(arguments: Iterable[str], problems: list[str]) -> Sweep:
    sweep = Sweep()
    for argument in arguments:
        with collecting(problems):
            names, text = split_flag("--vary", argument)
            sweep.add(names, parse_yaml(f"[{text}]", f"--vary {names}", problems))
    return sweep
