"""What a network makes of patterns: its spikes, its potentials, its errors and answers."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from mresume_cli.engine.compiled.circuit import Circuit
from mresume_cli.engine.compiled.forward import set_input, traced_pass
from mresume_cli.engine.compiled.kernels import RandomStream, as_random_stream, entry_point
from mresume_cli.engine.compiled.synapses import per_neuron
from mresume_cli.engine.distance import UNCLASSIFIED, answer_of, error_of
from mresume_cli.engine.spikes import Patterns, in_time_order, member
from mresume_cli.engine.training.margin import Margin, Metric
from mresume_cli.engine.training.stopping import present

UNUSED_NOISE = np.random.default_rng(0)  # kernels need a generator even when they draw nothing


class Responses(NamedTuple):
    """What a network made of a set of patterns."""

    errors: np.ndarray  # distance of each response from its own target, or from the margin
    answers: np.ndarray  # the class of the nearest target (-1 for a tie), or the first to fire
    accuracy: float  # percent; NaN if all patterns have one target
    spikes_per_neuron: np.ndarray  # mean per pattern, in each layer after the input


@entry_point
def _respond(
    net: Circuit,
    neuron: Any,
    patterns: Patterns,
    metric: Metric,
    deviation: float,
    noise: RandomStream,
    errors: np.ndarray,
    answers: np.ndarray,
    layer_spikes: np.ndarray,
    first: int,
    classify: bool,
) -> None:
    """Present the patterns in turn from number `first`, until `errors` is full.

    Each layer's spikes are added to `layer_spikes`. `answers` is filled only with `classify`.
    """
    for copy in range(len(errors)):
        pattern = (first + copy) % len(patterns.labels)
        present(net, neuron, member(patterns.inputs, pattern), deviation, noise)
        label = patterns.labels[pattern]
        errors[copy] = error_of(metric, net, member(patterns.targets, label), label)
        if classify:
            answers[copy] = answer_of(metric, net, neuron, patterns.targets)
        for layer in range(len(net.size)):
            layer_spikes[layer] += net.spike_count[layer]


def summed_responses(
    net: Circuit,
    neuron: Any,
    patterns: Patterns,
    metric: Metric,
    jitter: float,
    noise: np.random.Generator,
    copies: int,
    classify: bool,
) -> Responses:
    """The responses to `copies` presentations of the patterns in turn. `jitter` is in ms."""
    errors, answers = np.empty(copies), np.full(copies, UNCLASSIFIED)
    spikes = np.zeros(len(net.size))
    with noise.bit_generator.lock:
        noisy = jitter / net.dt, as_random_stream(noise)
        _respond(net, neuron, patterns, metric, *noisy, errors, answers, spikes, 0, bool(classify))
    correct = np.count_nonzero(answers == np.resize(patterns.labels, copies))
    scored = classify and not patterns.have_one_target(isinstance(metric, Margin))
    accuracy = 100 * correct / copies if scored else np.nan
    rates = (spikes / net.size / copies)[1:]
    return Responses(errors, answers, float(accuracy), rates)


def each_response(
    net: Circuit, neuron: Any, patterns: Patterns, metric: Metric
) -> Iterator[tuple[int, list[np.ndarray]]]:
    """Each pattern's answer, and the spikes of the layers after the input."""
    answer, clean = np.empty(1, np.int64), (0.0, as_random_stream(UNUSED_NOISE))
    error, spikes = np.empty(1), np.zeros(len(net.size))
    for pattern in range(len(patterns.labels)):
        _respond(net, neuron, patterns, metric, *clean, error, answer, spikes, pattern, True)
        spans = zip(net.first_spike[1:-1], net.spike_count[1:], strict=True)
        yield int(answer[0]), [in_time_order(net.spikes[first:][:count]) for first, count in spans]


@entry_point
def _trace(net: Circuit, neuron: Any, pattern: np.ndarray, u: np.ndarray) -> None:
    set_input(net, pattern)
    traced_pass(net, neuron, u)


def potentials(net: Circuit, neuron: Any, pattern: np.ndarray) -> list[np.ndarray]:
    u = per_neuron(net, net.steps)
    _trace(net, neuron, pattern, u)
    spans = zip(net.first_neuron[1:-1], net.size[1:], strict=True)
    return [u[:, first : first + size].copy() for first, size in spans]
