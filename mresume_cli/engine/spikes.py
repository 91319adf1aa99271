"""Spike trains in ms, and the form that kernels use: rows of (step, neuron)."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mresume_cli.engine.arguments import as_list, as_numbers, as_trains, by_number, is_series, warn
from mresume_cli.engine.compiled.circuit import NEURON as NEURON
from mresume_cli.engine.compiled.circuit import STEP as STEP
from mresume_cli.engine.compiled.circuit import Wiring
from mresume_cli.engine.compiled.kernels import view
from mresume_cli.errors import InputError

Trains: TypeAlias = Sequence[ArrayLike] | Mapping[int, ArrayLike]  # each neuron's times in ms

_ANY_NETWORK = (0.0, 0, 0)  # not None, for which Numba would compile every kernel a second time


def to_steps(times: ArrayLike, dt: float) -> np.ndarray:
    """The nearest grid step to each time; a time half-way between two takes the later."""
    # The margin keeps 0.35 / 0.1 = 3.4999... on the side where its decimal value lies.
    return np.floor(np.asarray(times, dtype=float) / dt + (0.5 + 1e-9)).astype(np.int64)


def to_times(steps: np.ndarray, dt: float) -> np.ndarray:
    """Steps as ms, rounded so that step 3 of 0.1 ms is 0.3."""
    return np.round(steps * float(dt), 12)


def to_spikes(
    trains: Trains, neurons: int, dt: float, steps: int, name: str, drop_late: bool = False
) -> np.ndarray:
    """Trains as a spike array in order of time. Two spikes in one step both count."""
    each = as_trains(trains, neurons, name)
    times, owners = np.concatenate(each), np.repeat(np.arange(neurons), list(map(len, each)))
    if (times < 0).any():
        place = f"{name}, neuron {owners[times.argmin()]}"
        raise InputError(f"{place}: a spike at {times.min():g} ms is before time 0")
    at = to_steps(np.minimum(times, steps * dt), dt)
    if not drop_late and (at >= steps).any():
        raise InputError(
            f"{name}, neuron {owners[times.argmax()]}: a spike at {times.max():g} ms is later "
            f"than the window, whose last step is at {(steps - 1) * dt:g} ms"
        )
    return in_time_order(np.column_stack([at, owners])[at < steps])


def in_time_order(spikes: np.ndarray) -> np.ndarray:
    return spikes[np.lexsort((spikes[:, NEURON], spikes[:, STEP]))].astype(np.int32)


def in_neuron_order(spikes: np.ndarray) -> np.ndarray:
    return spikes[np.lexsort((spikes[:, STEP], spikes[:, NEURON]))]


def to_trains(spikes: np.ndarray, neurons: int, dt: float) -> list[np.ndarray]:
    ordered = in_neuron_order(spikes)
    ends = np.cumsum(np.bincount(ordered[:, NEURON], minlength=neurons))
    return np.split(to_times(ordered[:, STEP], dt), ends[:-1])


class SpikeSets(NamedTuple):
    """Spike arrays end to end: set `i` is `spikes[start[i] : start[i + 1]]`."""

    spikes: np.ndarray
    start: np.ndarray

    @classmethod
    def of(cls, arrays: Sequence[np.ndarray]) -> "SpikeSets":
        start = np.cumsum([0, *map(len, arrays)], dtype=np.int64)
        return cls(np.ascontiguousarray(np.concatenate(arrays), dtype=np.int32), start)

    @property
    def largest(self) -> int:
        return int(np.diff(self.start).max())

    def at(self, index: int) -> np.ndarray:
        return self.spikes[self.start[index] : self.start[index + 1]]

    def lie_within(self, steps: int, neurons: int) -> bool:
        spikes, start = self
        return bool(
            start[0] == 0
            and np.diff(start).min() >= 0
            and start[-1] == len(spikes)
            and spikes.shape[1:] == (2,)
            and spikes.min(initial=0) >= 0
            and spikes[:, STEP].max(initial=0) < steps
            and spikes[:, NEURON].max(initial=0) < neurons
        )


@view
def member(sets: SpikeSets, index: int) -> np.ndarray:
    return sets.spikes[sets.start[index] : sets.start[index + 1]]


class Patterns(NamedTuple):
    """Input patterns, one target for each class, and the class of each pattern."""

    inputs: SpikeSets
    targets: SpikeSets
    labels: np.ndarray
    made_for: tuple[float, int, int] = _ANY_NETWORK  # dt, inputs and outputs

    @classmethod
    def of(
        cls, inputs: Sequence[np.ndarray], targets: Sequence[np.ndarray], labels: ArrayLike
    ) -> "Patterns":
        wanted = SpikeSets.of([in_neuron_order(target) for target in targets])
        return cls(SpikeSets.of(inputs), wanted, np.array(labels, dtype=np.int64))

    @classmethod
    def unlabelled(cls, inputs: Sequence[np.ndarray], targets: Sequence[np.ndarray]) -> "Patterns":
        try:
            if all(a.dtype.kind in "iu" or not a.size for a in (*inputs, *targets)):
                return cls.of(inputs, targets, np.zeros(len(inputs)))
        except (AttributeError, IndexError, TypeError, ValueError):
            pass
        raise InputError("patterns must be a list of integer arrays of (step, neuron) rows")

    def copy(self) -> "Patterns":
        """A copy with arrays of its own, which the caller's code cannot change during a run."""
        inputs, targets = (SpikeSets(*map(np.copy, sets)) for sets in (self.inputs, self.targets))
        return Patterns(inputs, targets, self.labels.copy())

    def check(self, wiring: Wiring) -> None:
        """Refuse patterns that do not fit the network, as kernels do not check bounds."""
        dt, inputs, outputs = wiring.dt, wiring.sizes[0], wiring.sizes[-1]
        if self.made_for not in (_ANY_NETWORK, (dt, inputs, outputs)):
            raise InputError(
                "patterns: they were made for another network (dt = {:g}, {} inputs, {} outputs); "
                "make them again with net.patterns".format(*self.made_for)
            )
        sides = (self.inputs, inputs), (self.targets, outputs)
        if not all(sets.lie_within(wiring.steps, neurons) for sets, neurons in sides):
            raise InputError("patterns: they were made for another window or number of neurons")
        labels, classes = self.labels, len(self.targets.start) - 1
        if len(labels) != len(self.inputs.start) - 1 or labels.min() < 0 or labels.max() >= classes:
            raise InputError(f"patterns: labels must be from 0 to {classes - 1}, one per input")

    def have_one_target(self, margin: bool) -> bool:
        """Whether all classes have the same target, so that no answer can be wrong."""
        classes = len(self.targets.start) - 1
        if margin:  # it sets another target for each class
            return classes <= 1
        first = self.targets.at(0)
        return all(np.array_equal(first, self.targets.at(label)) for label in range(1, classes))

    def subset(self, chosen: ArrayLike) -> "Patterns":
        indices = np.arange(len(self.labels))[np.asarray(chosen)]
        inputs = SpikeSets.of([self.inputs.at(index) for index in indices])
        return self._replace(inputs=inputs, labels=self.labels[indices])


def to_patterns(inputs: Any, targets: Any, labels: Any, wiring: Wiring) -> Patterns:
    """Check a caller's inputs and targets, and put them on the grid.

    Without `labels`, each input has a target of its own, and equal targets make a class.
    """

    def on_grid(name: str, patterns: Sequence[Trains], neurons: int) -> list[np.ndarray]:
        if not (patterns := as_list(name, patterns, "patterns")):
            raise InputError(f"{name}: there are no patterns")
        grid = neurons, wiring.dt, wiring.steps
        return [to_spikes(trains, *grid, f"{name}[{n}]") for n, trains in enumerate(patterns)]

    paired = targets if labels is None else labels
    if is_series(inputs) and is_series(paired) and not inputs.index.equals(paired.index):
        raise InputError("inputs: their index differs from that of their targets or labels")
    if labels is not None and is_series(targets):
        targets = by_number("targets", targets, len(targets), "class")
    sizes = wiring.sizes[0], wiring.sizes[-1]
    given, wanted = on_grid("inputs", inputs, sizes[0]), on_grid("targets", targets, sizes[1])
    if labels is None:
        if len(wanted) != len(given):
            raise InputError(f"{len(given)} inputs but {len(wanted)} targets, and no labels")
        distinct = {target.tobytes(): target for target in wanted}
        classes = {key: label for label, key in enumerate(distinct)}
        labels = [classes[target.tobytes()] for target in wanted]
        wanted = list(distinct.values())
    labels = as_numbers("labels", labels)
    if labels.shape != (len(given),) or not np.isin(labels, range(len(wanted))).all():
        raise InputError(f"labels must give each input a target from 0 to {len(wanted) - 1}")
    if len(wanted) == len(given) and any(map(len, wanted)) and (np.diff(labels) != 1).any():
        warn(
            "labels index the targets, so input n is taught targets[labels[n]], not targets[n]. "
            "With a target for each input, leave labels out."
        )
    return Patterns.of(given, wanted, labels)._replace(made_for=(wiring.dt, *sizes))
