"""Random networks, patterns and settings, and the comparison of the engine with the oracle."""

from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Literal, get_args, get_origin

import numpy as np
import pytest

from mresume_cli import Network, Scaling, Training
from mresume_cli.engine.compiled.processor import NARROW, WIDE
from mresume_cli.engine.streams import Streams
from mresume_cli.experiment.schema import CHOICES
from tests import oracle

# Where a narrow or a wide block ends, a rest gets a wide block of its own, or rows are padded.
EDGES = {1, NARROW, 2 * NARROW, WIDE, WIDE + WIDE // 4, 2 * WIDE, 2 * WIDE + WIDE // 4, 7 * NARROW}
WIDTHS = sorted(EDGES | {edge + 1 for edge in EDGES}, reverse=True)
GAINS = {"silent": 0, "inhibited": -1, "usual": 1, "bursting": 12}
ITERATIONS = 4
# Around these the cases fire and learn within a few steps and iterations.
CENTRES = {"input_gain": 25.0, "max_step": 0.4, "learning_rate": 0.01, "batch": 2, "v_reset": -0.2}


def all_narrow(size):
    return 0, -(-size // NARROW) * NARROW


def all_wide(size):
    wide = -(-size // WIDE) * WIDE
    return wide, all_narrow(wide)[1]


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def random_settings(rng, kind, **fixed):
    """Every choice and number of `kind` is drawn, so a key that the oracle lacks shows."""
    for _ in range(100):
        drawn = {}
        for name, field in kind.model_fields.items():
            centre = CENTRES.get(name, field.default)
            if get_origin(field.annotation) is Literal:
                drawn[name] = pick(rng, field.default, *get_args(field.annotation))
            elif centre is None:
                drawn[name] = pick(rng, None, rng.uniform(2, 9))
            else:
                drawn[name] = type(centre)(centre * rng.uniform(0.6, 1.5))
        with suppress(ValueError):
            return kind(**drawn | fixed)
    raise AssertionError(f"no valid {kind.__name__} was drawn")


class Case:
    def __init__(self, seed, model="srm", rule="resume", margin=False, **fixed):
        self.seed, rng = seed, np.random.default_rng(seed)
        hidden = [pick(rng, *WIDTHS) for _ in range(seed % 3)]
        outputs = max(WIDTHS[seed % len(WIDTHS)], 2 * margin)
        self.sizes = [pick(rng, 1, 3, 9, 20), *hidden, outputs]
        self.grid = self._grid(rng, random_settings(rng, CHOICES["neuron"][model]))
        self.patterns = self._patterns(rng, margin)
        self.weights = self._weights(rng)
        frozen = pick(rng, {}, {}, {}, {"hidden_rate": 0})
        self.rule = random_settings(rng, CHOICES["learning"][rule], **frozen | fixed)
        self.scaling = random_settings(
            rng,
            Scaling,
            factor=pick(rng, 0, 0.05),
            hidden_min=pick(rng, 0.5, 1, 2),
            hidden_max=pick(rng, None, 2, 3),
            output_min=pick(rng, 0, 1),
            output_max=pick(rng, None, 1),
        )
        validation = pick(rng, 0, 0, 0, 0.1)
        self.training = Training(
            max_iterations=ITERATIONS,
            error=pick(rng, "van_rossum", *get_args(Training.model_fields["error"].annotation)),
            error_over=pick(rng, "sum", "mean"),
            tau_c=rng.uniform(5, 15),
            measured="after" if validation else pick(rng, "after", "during"),
            input_jitter=pick(rng, 0, 1.5),
            input_resampling=pick(rng, 0, 0, 0.3),
            target_jitter=pick(rng, 0, 0, 2),
            noisy_patterns=pick(rng, 0, 0, 4),
            decay=pick(rng, None, 2),
            margin=pick(rng, 1, 4) if margin else None,
            validation=validation,
            patience=pick(rng, 1, 2),
        )

    def _grid(self, rng, neuron):
        dt, steps = pick(rng, (0.1, 100), (0.25, 60), (0.5, 45), (0.5, 45))
        return oracle.Grid(
            neuron,
            dt,
            steps,
            delays=rng.integers(0, steps // 5, rng.integers(1, 5)).tolist(),
            refractory=pick(rng, 0, 0, 1, 6, steps),
            firing=pick(rng, "crossing_or_recovery", "crossing_or_recovery", "crossing", "above"),
            spike_lag=pick(rng, 0, 0, 1, 2),
        )

    def _patterns(self, rng, margin):
        def trains(neurons, end):
            return [sorted(rng.integers(0, end, rng.integers(4)).tolist()) for _ in range(neurons)]

        steps, outputs = self.grid.steps, self.sizes[-1]
        inputs = [trains(self.sizes[0], end) for end in (steps // 3, steps // 2, steps)]
        inputs[0][0] = sorted([*inputs[0][0], 3, 3])  # two spikes in one step
        if rng.random() < 0.2:
            inputs[2] = [[]] * self.sizes[0]
        if margin:
            return inputs, [[[]] * outputs] * outputs, rng.integers(0, outputs, 3).tolist()
        targets = [trains(outputs, steps) for _ in range(2)]
        targets[1][0] = sorted([*targets[0][0], steps - 1])  # so that the two differ
        tied = pick(rng, [], [], targets[:1] * 2)  # further classes with the same target
        return inputs, targets + tied, [0, 1, 1]

    def _weights(self, rng):
        """Each layer is scaled to the spikes that reach it, so that deep layers fire too."""
        weights, incoming, m = [], self.patterns[0][0], len(self.grid.delays)
        for pre, post in zip(self.sizes, self.sizes[1:], strict=False):
            shares = pick(rng, [0.1, 0.1, 0.6, 0.2], [0.1, 0.1, 0.6, 0.2], [0, 0, 1, 0])
            gains = rng.choice(list(GAINS.values()), post, p=shares)
            scale = rng.uniform(4, 10) / (m * max(sum(map(len, incoming)), 1))
            weights.append(rng.uniform(-0.4, 1, (pre, m, post)) * gains * scale)
            incoming = oracle.forward(self.grid, weights[-1:], incoming)[0][-1]
        return weights

    def in_ms(self, trains):
        return [np.array(train) * self.grid.dt for train in trains]

    def network(self):
        grid, dt = self.grid, self.grid.dt
        options = {"neuron": grid.neuron, "firing": grid.firing, "spike_lag": grid.spike_lag}
        delays = np.array(grid.delays) * dt
        net = Network(
            self.weights, dt, grid.steps * dt, grid.refractory * dt, delays=delays, **options
        )
        inputs, targets, labels = self.patterns
        return net, net.patterns(*(list(map(self.in_ms, p)) for p in (inputs, targets)), labels)

    @cached_property
    def responses(self):
        inputs, targets, labels = self.patterns
        return [
            oracle.respond(self.grid, self.training, self.weights, given, targets, label)
            for given, label in zip(inputs, labels, strict=True)
        ]

    @cached_property
    def history(self):
        how = self.rule, self.scaling, self.training, Streams(self.seed)
        endless = oracle.iterations(self.grid, self.weights, self.patterns, *how)
        return list(islice(endless, ITERATIONS))

    @cached_property
    def endings(self):
        """Stopping tests that each iteration just meets or just misses, and how training ends."""
        tests, patterns = [(None, 0)], 3 if self.training.error_over == "mean" else 1
        for _, error, accuracy in self.history:
            met, missed = ((error / patterns + 1e-9) * (1 + by) for by in (1e-6, -1e-6))
            tests += [(met, 0), (missed, 0), (met, accuracy), (None, min(accuracy + 1, 100))]
        endings = []
        for max_error, min_accuracy in dict.fromkeys(tests):
            test = {"max_error": max_error, "min_accuracy": min_accuracy}
            training = self.training.model_copy(update=test)
            ended = oracle.outcome(
                self.grid, self.patterns, training, Streams(self.seed), self.history
            )
            endings.append((training, *ended))
        return endings


def assert_close(ours, theirs, tolerance=1e-9):
    for found, expected in zip(ours, theirs, strict=True):
        atol = tolerance * np.abs(expected).max() + 1e-13
        np.testing.assert_allclose(found, expected, rtol=0, atol=atol)


def compare_responses(case):
    (net, patterns), (inputs, _, labels) = case.network(), case.patterns
    for given, response in zip(inputs, case.responses, strict=True):
        layers = net.simulate(case.in_ms(given))
        steps = [[np.rint(train / net.dt).tolist() for train in layer] for layer in layers]
        assert steps == response.layers[1:]

    layers, errors, answers = zip(*case.responses, strict=True)
    found = net.evaluate(patterns, case.training)
    assert found.errors == pytest.approx(errors, rel=1e-9, abs=1e-9)
    assert found.answers.tolist() == list(answers)
    assert found.accuracy == pytest.approx(100 * np.mean(np.equal(answers, labels)))
    counts = [[np.mean(list(map(len, layer))) for layer in each[1:]] for each in layers]
    assert found.spikes_per_neuron == pytest.approx(np.mean(counts, 0))

    targets = [patterns.targets.at(label) for label in range(len(case.patterns[1]))]
    given, outputs = net.answer(list(map(patterns.inputs.at, range(3))), targets, case.training)
    assert given.tolist() == list(answers)
    for spikes, each in zip(outputs, layers, strict=True):
        assert list(map(tuple, spikes.tolist())) == oracle.spikes_of(each[-1])


def compare_potentials(case):
    given = case.patterns[0][0]
    expected = oracle.forward(case.grid, case.weights, given)[1]
    approximate = case.grid.neuron.model == "hodgkin_huxley"  # the engine's exp is a series
    found = case.network()[0].potentials(case.in_ms(given))
    assert_close(found, expected, 1e-5 if approximate else 1e-9)


def compare_training(case):
    def changes(weights):
        return [after - before for after, before in zip(weights, case.weights, strict=True)]

    net, patterns = case.network()
    for training, outcome, weights in case.endings:
        net.weights = case.weights
        found = net.fit(patterns, case.rule, case.scaling, training, Streams(case.seed))
        assert found == outcome, (found, outcome, training)
        assert_close(changes(net.weights), changes(weights))
