"""What the tasks on labelled data share: the split, and accuracy on both sides of it."""

import logging
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from mresume_cli.data.summary import abridged
from mresume_cli.data.vocabulary import natural_order, spelt_alike
from mresume_cli.engine.conditions import other_than
from mresume_cli.engine.settings import setting
from mresume_cli.engine.streams import Streams
from mresume_cli.engine.training.validation import stratified_split
from mresume_cli.tasks.contract import Measure, Task, Trial
from mresume_cli.tasks.parts.trial_settings import Problem, TrialSettings

logger = logging.getLogger("mresume")

MAX_CLASSES = 1_000
MAJORITY = Measure("majority_accuracy", "Majority class [%]", successful_only=False)
SCORED = Measure("scored_samples", "Samples scored", successful_only=False)


def number_classes(labels: Sequence[str]) -> tuple[list[str], np.ndarray]:
    """The distinct labels in order, and each sample's place among them."""
    classes = sorted(set(labels), key=natural_order)
    places = {name: place for place, name in enumerate(classes)}
    return classes, np.array([places[label] for label in labels], np.int64)


def class_problems(key: str, where: str, labels: Sequence[str]) -> Iterator[Problem]:
    classes = set(labels)
    if len(classes) < 2:
        yield key, f"{where} holds only one class"
    elif len(classes) > MAX_CLASSES:
        yield key, f"{where} holds {len(classes):,} classes, over the limit of {MAX_CLASSES:,}"
    elif len(classes) > max(len(labels) / 2, 20):
        yield key, f"{where} holds {len(classes)} values in {len(labels)} rows: not a class column"
    for one, other in spelt_alike(classes):
        logger.warning(f"{where}: {one!r} and {other!r} count as different classes.")


def window_for_margin(input_ends: float, settings: TrialSettings) -> float:
    """Long enough for the outputs to fire, and for a rival to trail by the margin."""
    window = input_ends + settings.time_to_answer() + 2 * (settings.training.margin or 0)
    return float(f"{window:.12g}")


def warn_of_short_times(input_ends: float, settings: TrialSettings) -> None:
    if settings.network.window < input_ends / 2 + settings.time_to_answer():
        enough = window_for_margin(input_ends, settings)
        logger.warning(
            f"network.duration: {settings.network.window:g} ms ends before the outputs are due to "
            f"fire, so little may be learnt; null gives {enough:g}."
        )
    peak, latency = settings.neuron.psp_peak_time(), settings.weights.hidden_latency
    if peak < latency / 3:
        logger.warning(
            f"neuron.tau: PSPs of {peak:g} ms fade before weights.hidden_latency "
            f"({latency:g} ms), so little may be learnt; leave it out, or set training.margin=null."
        )


def _fold(groups: int, held_out: int, streams: Streams) -> np.ndarray:
    """The groups that a trial holds out. They take turns, in a new order in each round."""
    turn, fold = divmod(streams.trial, math.ceil(groups / held_out))
    order = Streams(streams.seed, turn).patterns.permutation(groups)
    return order.take(range(fold * held_out, (fold + 1) * held_out), mode="wrap")


def warn_of_confined_classes(labels: Sequence[str], groups: Sequence[str] | None) -> None:
    if not groups or len(set(groups)) == 1:
        return
    spread = Counter(label for label, _ in set(zip(labels, groups, strict=True)))
    if confined := sorted((label for label in spread if spread[label] == 1), key=natural_order):
        logger.warning(
            "task.group: a class that occurs in only one group cannot be learnt while that is held "
            f"out: {abridged(map(repr, confined))}."
        )


class Classification(Task):
    test_fraction: float = setting(
        0.25,
        "The share of the samples that is held out for testing, drawn afresh in each trial. With "
        "`task.group`, it is a share of the groups.",
        ge=0,
        lt=1,
    )
    stratified: bool = setting(
        False,
        "Hold out the same share of each class, as nearly as can be.",
        unused_if={"task.test_fraction": 0} | other_than("task.group", None),
    )

    # On users' own data a trial that missed the stopping rule still gives a usable network.
    successful_only: ClassVar[bool] = False

    def has_classes(self) -> bool:
        return True

    def test_part(self) -> list[int] | None:
        """The samples that the data themselves set aside for testing."""
        return None

    def groups(self) -> list[str] | None:
        """Each sample's group, if `task.group` names a column of them."""
        return None

    def asks_for_testing_set(self) -> bool:
        return bool(self.test_part() or self.groups())

    def given_test_part(self) -> list[int] | None:
        """The data's `test_part`, if it is used. It is not if it would divide a group."""
        if not self.test_fraction or not (given := self.test_part()):
            return None
        groups = self.groups()
        if groups and np.isin(groups, [groups[n] for n in given]).sum() > len(given):
            return None
        return given

    def held_out(self, samples: int) -> int:
        return math.ceil(samples * self.test_fraction - 1e-9)

    def _group_problems(self, groups: list[str]) -> Iterator[Problem]:
        if (count := len(set(groups))) == 1:
            yield (
                "task.group",
                f"all samples are in the group {groups[0]!r}, so it cannot be split",
            )
        elif self.held_out(count) >= count:
            yield "task.test_fraction", f"leaves none of the {count} groups for training"
        if self.test_part():
            logger.warning(
                "task.group: the data's own test part shares groups with the rest, so whole groups "
                "are held out instead."
            )

    def split_problems(self, samples: int) -> Iterator[Problem]:
        if self.given_test_part():
            if self.test_fraction != Classification.model_fields["test_fraction"].default:
                logger.warning("task.test_fraction: the data's own test part is held out instead.")
        elif not self.test_fraction and self.test_part():
            logger.warning("task.test_fraction is 0, so the data's own test part is trained on.")
        elif self.test_fraction and (groups := self.groups()):
            yield from self._group_problems(groups)
        elif self.held_out(samples) >= samples:
            yield "task.test_fraction", f"leaves none of the {samples} samples for training"

    def split(self, labels: np.ndarray, streams: Streams) -> tuple[np.ndarray, np.ndarray]:
        """The samples for training and for testing."""
        samples = len(labels)
        if given := self.given_test_part():
            return np.setdiff1d(np.arange(samples), given), np.array(given)
        if self.test_fraction and (groups := self.groups()):
            names, numbers = number_classes(groups)
            tested = np.isin(numbers, _fold(len(names), self.held_out(len(names)), streams))
            return np.flatnonzero(~tested), np.flatnonzero(tested)
        if self.stratified:
            return stratified_split(labels, self.held_out(samples), streams.patterns)
        order = streams.patterns.permutation(samples)
        training = samples - self.held_out(samples)
        return order[:training], order[training:]

    def groups_of(self, samples: np.ndarray) -> np.ndarray | None:
        """The group of each of these samples, as a number."""
        groups = self.groups()
        return number_classes(groups)[1][samples] if groups else None

    def has_baseline(self) -> bool:
        """Whether accuracy is the point, and not the paper's stopping rule or exact timing."""
        return not self.successful_only

    def measures(self) -> list[Measure]:
        own = self.own_measures()
        return [*own, MAJORITY, SCORED] if self.has_baseline() else own

    def own_measures(self) -> list[Measure]:
        sides = [("train_accuracy", "training")]
        if self.test_fraction:
            sides.append(("test_accuracy", "testing"))
        return [
            Measure(name, f"Accuracy on the {side} set [%]", self.successful_only)
            for name, side in sides
        ]

    def measure(self, trial: Trial) -> dict[str, float]:
        train, test = trial.trial_data.train, trial.trial_data.test
        measured = {"train_accuracy": trial.evaluate(train).accuracy}
        if test:
            measured["test_accuracy"] = trial.evaluate(test).accuracy
        if self.has_baseline():
            commonest = np.bincount(train.labels).argmax()
            judged = (test or train).labels
            measured[MAJORITY.name] = float(100 * np.mean(judged == commonest))
            measured[SCORED.name] = len(judged)
        return measured
