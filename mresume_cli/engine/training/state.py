"""What changes in the course of a training, for whoever saves it or puts it back."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit
from mresume_cli.engine.rules.contract import LearningRule

# Kernels do not check bounds, and index the patterns by these.
_ORDERS = "order", "test_order", "noisy_test_order"


class Layout(NamedTuple):
    """Where the numbers of a circuit lie in its flat arrays. The padding follows the processor."""

    sizes: list[int]
    padded_sizes: list[int]
    sub_connections: int

    @classmethod
    def of(cls, net: Circuit) -> "Layout":
        return cls(net.size.tolist(), net.stride.tolist(), len(net.delays))

    def unpadded(self) -> list[np.ndarray]:
        """Masks of the entries that are not padding: in the weights, and in a per-neuron array."""
        layers = zip(self.sizes, self.padded_sizes, strict=True)
        neurons = [np.arange(padded) < size for size, padded in layers]
        weights = [
            np.tile(row, senders * self.sub_connections)
            for senders, row in zip(self.sizes, neurons[1:], strict=False)
        ]
        row_of_zeros = np.zeros(max(self.padded_sizes[1:]), bool)
        return [np.concatenate([*weights, row_of_zeros]), np.concatenate(neurons)]


class TrainingState(NamedTuple):
    """All that changes during a training.

    The objects are the training's own, so writing saved values to them moves it to that point.
    All else follows from its settings, its patterns and its initial weights.
    """

    arrays: dict[str, np.ndarray]
    generators: dict[str, np.random.Generator]
    rule_in_numpy: LearningRule | None  # the copy whose attributes carry its state
    patterns: int  # presented in each iteration
    layout: Layout

    @property
    def iterations(self) -> int:
        """The number of iterations that have ended."""
        return int(self.arrays["presentations"][0]) // self.patterns

    def fitted(self, saved: dict[str, np.ndarray], layout: Layout) -> dict[str, np.ndarray]:
        """Values for `arrays`, from those `saved` in `layout`. ValueError if they do not fit."""
        if saved.keys() != self.arrays.keys():
            raise ValueError("it holds other arrays")
        values = dict(saved)
        if layout != self.layout:
            for theirs, ours in zip(layout.unpadded(), self.layout.unpadded(), strict=True):
                for name, own in self.arrays.items():
                    if (saved[name].shape, own.shape) == (theirs.shape, ours.shape):
                        values[name] = own.copy()
                        values[name][ours] = saved[name][theirs]
        for name, own in self.arrays.items():
            if (values[name].shape, values[name].dtype) != (own.shape, own.dtype):
                raise ValueError(f"its array {name} has another shape or type")
            if name in _ORDERS and not np.array_equal(np.sort(values[name]), np.sort(own)):
                raise ValueError(f"its array {name} lists other patterns")
        if values["presentations"][0] < 0:
            raise ValueError("its count of presentations is negative")
        return values


def _arrays_in(name: str, value: Any) -> Iterator[tuple[str, np.ndarray]]:
    if isinstance(value, Circuit):  # the rest of one is working space
        yield name, value.weights
    elif isinstance(value, tuple):
        for place, item in enumerate(value):
            yield from _arrays_in(f"{name}.{place}", item)
    elif isinstance(value, np.ndarray) and value.flags.writeable:
        yield name, value


def carried_arrays(learning: LearningRule, constants: Any) -> dict[str, np.ndarray]:
    """The arrays in which a compiled rule may carry something to the next presentation."""
    arrays: dict[str, np.ndarray] = {}
    for name, value in constants._asdict().items():
        if name not in learning.scratch:
            arrays.update(_arrays_in(f"rule.{name}", value))
    return arrays
