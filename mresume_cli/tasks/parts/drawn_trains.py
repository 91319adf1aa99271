"""What a plug-in task's `spike_trains` returns: as a trial's patterns, and in outline."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from mresume_cli.engine.arguments import as_list, as_numbers, as_trains, by_number, is_series
from mresume_cli.engine.network import Network
from mresume_cli.engine.spikes import Patterns, SpikeSets
from mresume_cli.errors import InputError, defined_at
from mresume_cli.tasks.parts.needs import Load

Draw: TypeAlias = Callable[[np.random.Generator], Any]
Trains: TypeAlias = list[list[np.ndarray]]  # [pattern or class][neuron]

_MOST_DRAWS, _ENOUGH_SPIKES = 100, 20_000  # a survey ends at either
_FORM = 'must return inputs, targets and perhaps labels, or those under "train" and "test"'


class _Part(NamedTuple):
    inputs: Any
    targets: Any
    labels: Any = None

    def target_trains(self, outputs: int) -> Trains:
        targets = self.targets
        if self.labels is not None and is_series(targets):
            targets = by_number("targets", targets, len(targets), "class")
        return _as_patterns("targets", targets, outputs)


class Survey(NamedTuple):
    load: Load  # of the training patterns alone
    latest: float  # ms: the last spike of any pattern
    has_test_part: bool


def _as_patterns(name: str, patterns: Any, neurons: int) -> Trains:
    if not (patterns := as_list(name, patterns, "patterns")):
        raise InputError(f"{name}: there are no patterns")
    return [as_trains(trains, neurons, f"{name}[{n}]") for n, trains in enumerate(patterns)]


@contextmanager
def _blaming(draw: Draw, part: str = "train") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        place = "in the test part, " if part == "test" else ""
        raise InputError(f"{defined_at(draw)}: {place}{error}") from None


def _parts(draw: Draw, random: np.random.Generator) -> dict[str, _Part]:
    """The training part, and then any test part."""
    returned = draw(random)
    parts = returned if isinstance(returned, Mapping) else {"train": returned}
    if set(parts) - {"test"} != {"train"} or not all(
        isinstance(part, tuple | list) and len(part) in (2, 3) for part in parts.values()
    ):
        raise InputError(f"{defined_at(draw)}: {_FORM}")
    return {name: _Part(*parts[name]) for name in ("train", "test") if name in parts}


def _load_of(part: _Part, inputs: int, outputs: int) -> Load:
    """The load of one draw. Its `span` is the time of the last spike."""
    given = [np.concatenate(each) for each in _as_patterns("inputs", part.inputs, inputs)]
    wanted = [np.concatenate(each) for each in part.target_trains(outputs)]
    counts = np.array([len(times) for times in wanted])
    if part.labels is not None:  # a trial refuses those that are out of range
        counts = counts.take(as_numbers("labels", part.labels).astype(int), mode="clip")
    latest = float(np.concatenate(given + wanted).max(initial=0))
    input_spikes = sum(map(len, given)) / len(given)
    return Load(len(given), outputs, latest, input_spikes, float(counts.sum() / len(given)))


def survey_of(draw: Draw, inputs: int, outputs: int) -> Survey:
    """The mean load and the latest spike of a number of draws, which belong to no trial."""
    random = np.random.default_rng(0)
    unused = random.bit_generator.state
    loads: dict[str, list[Load]] = {"train": [], "test": []}
    for _ in range(_MOST_DRAWS):
        for name, part in _parts(draw, random).items():
            with _blaming(draw, name):
                loads[name].append(_load_of(part, inputs, outputs))
        seen = sum(load.patterns * load.input_spikes for load in loads["train"])
        if seen >= _ENOUGH_SPIKES or random.bit_generator.state == unused:
            break
    patterns, _, spans, input_spikes, target_spikes = np.transpose(loads["train"])
    mean = Load(
        round(patterns.mean()),
        outputs,
        max(float(spans.max()), 1),
        float(input_spikes.mean()),
        float(target_spikes.mean()),
    )
    latest = max(load.span for load in loads["train"] + loads["test"])
    return Survey(mean, latest, bool(loads["test"]))


def _on_grid(part: _Part, grid: Network) -> tuple[Patterns, Trains]:
    """The patterns, and each class's target as it was given."""
    trains = part.target_trains(grid.sizes[-1])
    targets = part.targets if is_series(part.targets) else trains  # a Series has an index to check
    patterns = grid.patterns(part.inputs, targets, part.labels)
    if part.labels is None:
        trains = [trains[first] for first in np.unique(patterns.labels, return_index=True)[1]]
    return patterns, trains


def drawn_patterns(
    draw: Draw, random: np.random.Generator, grid: Network
) -> tuple[Patterns, Patterns | None, Trains]:
    """One trial's training and test patterns, and the target trains of their classes.

    The test part has the classes of the training part, and after them any targets of its own.
    """
    parts = _parts(draw, random)
    with _blaming(draw):
        train, trains = _on_grid(parts["train"], grid)
    if "test" not in parts:
        return train, None, trains
    with _blaming(draw, "test"):
        test, test_trains = _on_grid(parts["test"], grid)
    targets = [train.targets.at(label) for label in range(len(trains))]
    known = {target.tobytes(): label for label, target in enumerate(targets)}
    labels = []
    for label, exact in enumerate(test_trains):
        target = test.targets.at(label)
        labels.append(known.get(target.tobytes(), len(targets)))
        if labels[-1] == len(targets):
            targets.append(target)
            trains.append(exact)
    test = test._replace(targets=SpikeSets.of(targets), labels=np.array(labels)[test.labels])
    return train, test, trains
