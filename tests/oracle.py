"""The equations, written out directly and slowly: sums of kernels, no blocks and no shortcuts.

It shares no code with the engine, whose settings it only reads. Spike times are whole steps, so
that s = 0 is exact. A pattern or a layer is a list of trains, and weights are w[pre, k, post].
"""

import math
from dataclasses import dataclass
from functools import cache
from itertools import count, product
from typing import Any, NamedTuple

import numpy as np

TIE = 1e-9


@dataclass
class Grid:
    """All of a network but its weights."""

    neuron: Any
    dt: float
    steps: int
    delays: list
    refractory: int = 0
    firing: str = "crossing_or_recovery"
    spike_lag: int = 0

    def arrivals(self, trains):
        """[pre, k, step]: how many spikes arrive then, even after the window."""
        counts = np.zeros((len(trains), len(self.delays), self.steps + max(self.delays)))
        for i, train in enumerate(trains):
            for sent in train:
                for k, delay in enumerate(self.delays):
                    counts[i, k, sent + delay] += 1
        return counts

    def lags(self, later, onward=0):
        """[later, step of arrival]: the ms from each possible arrival to each of `later`.

        An arrival counts as `onward` steps later than it is.
        """
        arrivals = np.arange(self.steps + max(self.delays)) + onward
        return np.subtract.outer(later, arrivals) * self.dt


def epsilon(s, tau):
    s = np.maximum(s, 0)
    return s / tau * np.exp(1 - s / tau)


# Neuron models. Each yields the potentials at one step after another, and which of them are at
# threshold. By then `fired[step, neuron]` holds the spikes of all earlier steps.


def srm(grid, neuron, arriving, fired):
    synaptic = epsilon(grid.lags(range(grid.steps)), neuron.tau) @ arriving
    eta = -neuron.threshold * np.exp(-np.arange(grid.steps)[:, None] * grid.dt / neuron.tau_r)
    u = synaptic.copy()
    for t in count():
        yield u[t], u[t] >= neuron.threshold
        if np.count_nonzero(fired[t]):
            earlier = u if neuron.afterpotential == "summed" else synaptic
            u[t:, fired[t]] = earlier[t:, fired[t]] + eta[: grid.steps - t]


def lif(grid, neuron, arriving, fired):
    def psp(s):
        return np.exp(-s / neuron.tau_m) - np.exp(-s / neuron.tau_syn)

    peak = math.log(neuron.tau_m / neuron.tau_syn) / (1 / neuron.tau_syn - 1 / neuron.tau_m)
    synaptic = psp(np.maximum(grid.lags(range(grid.steps)), 0)) / psp(peak) @ arriving
    v = np.zeros(fired.shape)
    for t in count():
        resets = fired[:t] * (neuron.v_reset - v[:t])
        v[t] = synaptic[t] + np.exp((np.arange(t) - t) * grid.dt / neuron.tau_m) @ resets
        yield v[t], v[t] >= neuron.threshold


def izhikevich(grid, neuron, arriving, fired):
    v = np.full(fired.shape[1], np.roots([0.04, 5 - neuron.b, 140]).min())
    u, current = neuron.b * v, 0
    for t in count():
        drive = 140 - u + neuron.input_gain * current
        with np.errstate(invalid="ignore"):
            stable = (-5 - np.sqrt(25 - 4 * 0.04 * drive)) / (2 * 0.04)
        stepped = v + grid.dt * (0.04 * v**2 + 5 * v + drive)
        u = u + grid.dt * neuron.a * (neuron.b * v - u)
        v = np.minimum(np.where((v - stable) * (stepped - stable) < 0, stable, stepped), 30)
        current = current * (1 - grid.dt / neuron.tau_syn) + arriving[t]
        yield v, v >= 30
        v, u = np.where(fired[t], neuron.c, v), u + neuron.d * fired[t]


def hodgkin_huxley(grid, neuron, arriving, fired):
    parts = math.ceil(grid.dt / neuron.max_step)
    step = grid.dt / parts

    def rates(v):
        v = np.clip(v, -200, 100)
        alpha = [
            0.1 * (v + 40) / -np.expm1(-(v + 40) / 10),
            0.07 * np.exp(-(v + 65) / 20),
            0.01 * (v + 55) / -np.expm1(-(v + 55) / 10),
        ]
        beta = [
            4 * np.exp(-(v + 65) / 18),
            1 / (1 + np.exp(-(v + 35) / 10)),
            0.125 * np.exp(-(v + 65) / 80),
        ]
        return np.array(alpha), np.array(alpha) + beta

    def relaxed(x, gain, loss):
        z = loss * step
        return gain / loss + (x - gain / loss) / (1 + z + z**2 / 2 + z**3 / 6)

    v, current = np.full(fired.shape[1], -64.99637933119206), 0
    gates = np.divide(*rates(v))
    for t in count():
        crossed = False
        for part in range(parts):
            m, h, n = gates = relaxed(gates, *rates(v))
            g_na, g_k, before = 120 * m**3 * h, 36 * n**4, v
            midway = neuron.input_gain * current * math.exp(-(part + 0.5) * step / neuron.tau_syn)
            v = relaxed(v, 50 * g_na - 77 * g_k - 54.387 * 0.3 + midway, g_na + g_k + 0.3)
            crossed = crossed | (before < neuron.threshold) & (v >= neuron.threshold)
        current = current * math.exp(-grid.dt / neuron.tau_syn) + arriving[t]
        yield v, crossed


NEURONS = {model.__name__: model for model in (srm, lif, izhikevich, hodgkin_huxley)}


def forward(grid, weights, inputs):
    """The trains of every layer, the input included, and each later layer's u[step, neuron]."""
    layers, potentials = [inputs], []
    for w in weights:
        arriving = np.tensordot(grid.arrivals(layers[-1]), w, [(0, 1), (0, 1)])
        fired, u = np.zeros((grid.steps, w.shape[2]), bool), np.zeros((grid.steps, w.shape[2]))
        model = NEURONS[grid.neuron.model](grid, grid.neuron, arriving, fired)
        firing = grid.firing if grid.neuron.model == "srm" else "above"  # the others are reset
        last, was_above = np.full(w.shape[2], -math.inf), False
        for t in range(grid.steps):
            u[t], above = next(model)
            if np.count_nonzero(above):
                recovered = (t - last == grid.refractory) & (firing == "crossing_or_recovery")
                allowed = np.logical_not(was_above) | recovered | (firing == "above")
                fired[t] = above & allowed & (t - last >= grid.refractory)
                last[fired[t]] = t
            was_above = above
        spikes = np.argwhere(fired[: grid.steps - grid.spike_lag]) + np.array([grid.spike_lag, 0])
        layers.append(trains_of(spikes.tolist(), w.shape[2]))
        potentials.append(u)
    return layers, potentials


# Rules. Each returns the change of every layer's weights, and may keep a state in `memory`.


def resume(grid, rule, weights, layers, target, memory):
    tie = {"depress": -rule.a_minus, "potentiate": rule.a_plus, "ignore": 0}[rule.coincidence]

    def window(post, onward):
        """For each step of arrival, the sum of W(s) over the spikes that it is paired with."""
        s = grid.lags(post, onward)
        if rule.pairing == "nearest" and post:
            s = np.take_along_axis(s, np.abs(s).argmin(0)[None], 0)
        before = rule.a_plus * np.exp(-s / rule.tau_plus)
        after = -rule.a_minus * np.exp(s / rule.tau_minus)
        return np.where(s > 0, before, np.where(s < 0, after, tie)).sum(0)

    pairs = list(zip(target, layers[-1], strict=True))
    missing = np.array([len(wanted) - len(actual) for wanted, actual in pairs])
    a = rule.non_hebbian * (np.sign(missing) if rule.non_hebbian_count == "once" else missing)

    @cache
    def timing(layer, onward):
        """[pre, k, output], for spikes that need `onward` more steps to reach the output."""
        windows = [window(wanted, onward) - window(actual, onward) for wanted, actual in pairs]
        gets_a = [rule.non_hebbian_synapses == "all" or bool(train) for train in layers[layer]]
        return grid.arrivals(layers[layer]) @ np.transpose(windows) + np.outer(gets_a, a)[:, None]

    changes = []
    for layer, w in enumerate(weights):
        above, change = weights[layer + 1 :], np.zeros(w.shape)
        # Every path to the outputs, one by one: a sub-connection in each of the layers above.
        for path in product(range(len(grid.delays)), repeat=len(above)):
            credit = np.eye(w.shape[2]) / (w.shape[0] * w.shape[1])  # [post, neuron reached]
            for later, k in zip(above, path, strict=True):
                through = np.abs(later[:, k]) if rule.backpropagate == "absolute" else later[:, k]
                credit = credit @ through / (later.shape[0] * later.shape[1])
            onward = sum(grid.delays[k] for k in path) if rule.paths == "delayed" else 0
            change += timing(layer, onward) @ credit.T
        changes.append(rule.rate * (rule.hidden_rate if above else 1) * change)
    return changes


def first_spikes(grid, trains):
    """Silence counts as a spike at the end of the window."""
    return np.array([min(train, default=grid.steps) for train in trains])


def spikeprop(grid, rule, weights, layers, target, memory):
    tau, descents = grid.neuron.tau, []
    dE_dt = (first_spikes(grid, layers[-1]) - first_spikes(grid, target)) * grid.dt
    for w, pre, post in zip(weights[::-1], layers[-2::-1], layers[:0:-1], strict=True):
        s = grid.lags(first_spikes(grid, post) - grid.spike_lag).T
        eps_slope = (s > 0) * (1 - s / tau) / tau * np.exp(1 - np.abs(s) / tau)
        slope = (w * (grid.arrivals(pre) @ eps_slope)).sum((0, 1))
        counts = [bool(train) or (not descents and rule.silent_output == "late") for train in post]
        delta = -dE_dt * counts / np.maximum(slope, rule.min_slope)
        descents.insert(0, -delta * (grid.arrivals(pre) @ epsilon(s, tau)))
        first_arrivals = grid.arrivals([train[:1] for train in pre])
        dE_dt = -(delta * w * (first_arrivals @ eps_slope)).sum((1, 2))
    if rule.optimiser == "rmsprop":
        descents = rmsprop(rule, weights, descents, memory)
    rates = [rule.hidden_rate] * (len(weights) - 1) + [1]
    return [rule.learning_rate * rate * each for rate, each in zip(rates, descents, strict=True)]


def centred(x, centring):
    return x - centring * x.mean((0, 1))


def running_mean(history, memory):
    """Weighted towards the latest, and corrected for its start at 0."""
    return np.average(history, 0, memory ** np.arange(len(history))[::-1])


def rmsprop(rule, weights, descents, memory):
    seen = memory.setdefault("descents", [])
    seen.append(descents)
    if len(seen) % rule.batch:
        return [0 * w for w in weights]
    steps = []
    for layer, initial in enumerate(memory["initial"]):
        batches = np.reshape([each[layer] for each in seen], (-1, rule.batch, *initial.shape))
        g = np.array([centred(batch.sum(0), rule.centring) for batch in batches])
        scaled_g = g[-1] / np.sqrt(running_mean(g**2, 0.999) + 1e-197)
        steps.append(np.sqrt(np.mean(initial**2)) * centred(scaled_g, rule.centring))
    return steps


def filt(grid, rule, weights, layers, target, memory):
    def raster(trains):
        return np.array([np.bincount(train, minlength=grid.steps) for train in trains])

    tau, s = rule.tau_psp or grid.neuron.tau, grid.lags(range(grid.steps))
    ages = s[:, : grid.steps].T  # [spike, step]
    e = (raster(target) - raster(layers[-1])) @ ((ages >= 0) * np.exp(-np.abs(ages) / rule.tau_q))
    changes, least_v = [], 1e-12
    for layer in reversed(range(len(weights))):
        g = e @ epsilon(s, tau)  # [neuron, step of arrival]
        memory.setdefault(("q", layer), []).append(raster(layers[layer]).sum(1) ** 2)
        q = running_mean(memory["q", layer], 0.99)[:, None, None]
        whole_G = grid.arrivals(layers[layer]) @ g.T / np.sqrt(1 + q)
        G = centred(whole_G, rule.centring)
        memory.setdefault(("v", layer), []).append((G**2).mean((0, 1)))
        least_v *= epsilon(grid.dt, tau) ** 2  # the engine's unit of g is one step of the PSP
        v = running_mean(memory["v", layer], 0.99) + 1e-12 * (whole_G**2).mean((0, 1)) + least_v
        size = np.sqrt(np.mean(memory["initial"][layer] ** 2) or 1 / len(G))
        changes.insert(0, rule.rate * (rule.hidden_rate if changes else 1) * size * G / np.sqrt(v))
        worth = g - rule.kappa * np.diff(g, append=0) / grid.dt
        paths = enumerate(grid.delays)
        e = sum(weights[layer][:, k] @ worth[:, d : d + grid.steps] for k, d in paths)
        e = e * raster(layers[layer])
    return changes


RULES = {rule.__name__: rule for rule in (resume, spikeprop, filt)}


def scaled(scaling, weights, counts):
    """Equation (32), given each layer's spike counts."""
    bounds = [(scaling.hidden_min, scaling.hidden_max)] * (len(weights) - 1)
    bounds.append((scaling.output_min, scaling.output_max))
    result = []
    for w, spikes, (fewest, most) in zip(weights, counts, bounds, strict=True):
        too_many = spikes > (math.inf if most is None else most)
        f = scaling.factor * np.select([spikes < fewest, too_many], [1, -1], 0)
        result.append(np.where(w > 0, w * (1 + f), w / (1 + f)))
    return result


# Errors and answers


def van_rossum(a, b, tau):
    """The appendix's integral, done term by term: two spikes overlap by exp(-|gap| / tau) / 2."""
    times, signs = np.array([*a, *b], float), np.array([1.0] * len(a) + [-1.0] * len(b))
    return signs @ np.exp(-np.abs(times - times[:, None]) / tau) @ signs / 2


def distance(grid, training, actual, target):
    pairs = list(zip(actual, target, strict=True))
    if training.error == "van_rossum":
        return sum(van_rossum(*pair, training.tau_c / grid.dt) for pair in pairs)
    differences = {
        "first_spike": (first_spikes(grid, actual) - first_spikes(grid, target)) * grid.dt,
        "spike_count": np.array([len(fired) - len(wanted) for fired, wanted in pairs]),
    }[training.error]
    return (differences**2).sum() / 2


def race(grid, training, output, label):
    """The first spike of the right output and of any rival, and the margin, in steps."""
    firsts = first_spikes(grid, output)
    rival = np.delete(firsts, label).min(initial=grid.steps)
    return firsts[label], rival, round(training.margin / grid.dt)


def margin_target(grid, training, output, label):
    """None if the margin is kept."""
    t_c, t_r, margin = race(grid, training, output, label)
    if t_r - t_c >= margin:
        return None
    target = []
    for o, (t_o, train) in enumerate(zip(first_spikes(grid, output), output, strict=True)):
        wanted = max(t_r - margin, 0) if o == label else t_c + margin if t_o == t_r else t_o
        target.append([wanted] * int(wanted < grid.steps) + [t for t in train[1:] if t > wanted])
    return target


class Response(NamedTuple):
    layers: list
    error: float
    answer: int


def respond(grid, training, weights, inputs, targets, label, own_target=None):
    layers, potentials = forward(grid, weights, inputs)
    if training.margin:
        t_c, t_r, margin = race(grid, training, layers[-1], label)
        firsts, u = first_spikes(grid, layers[-1]), potentials[-1]
        heights = u.max(0) if firsts.min() == grid.steps else u[firsts.min() - grid.spike_lag]
        winner = np.where(firsts == firsts.min(), heights, -np.inf).argmax()
        return Response(layers, np.clip(1 - (t_r - t_c) / margin, 0, 2) ** 2, winner)
    distances = np.array([distance(grid, training, layers[-1], target) for target in targets])
    nearest = np.flatnonzero(distances <= distances.min() + TIE)
    error = distance(grid, training, layers[-1], own_target) if own_target else distances[label]
    return Response(layers, error, nearest[0] if len(nearest) == 1 else -1)


# Training. Random numbers are dealt to a pattern's spikes in order of time, and then of neuron.


def spikes_of(trains):
    return sorted((t, neuron) for neuron, train in enumerate(trains) for t in train)


def trains_of(spikes, neurons):
    trains = [[] for _ in range(neurons)]
    for t, neuron in sorted(spikes):
        trains[neuron].append(t)
    return trains


def noisy(grid, trains, jitter, stream, resampling=0):
    spikes = spikes_of(trains)
    if resampling:
        draws = zip(spikes, stream.random(len(spikes)) / resampling, strict=True)
        spikes = [spikes[int(draw * len(spikes))] if draw < 1 else own for own, draw in draws]
    if jitter:
        moved = [(t + jitter / grid.dt * stream.standard_normal(), owner) for t, owner in spikes]
        spikes = [(round(min(max(t, 0), grid.steps - 1)), owner) for t, owner in moved]
    return trains_of(spikes, len(trains))


class Iteration(NamedTuple):
    weights: list
    error: float  # summed over the patterns
    accuracy: float


def iterations(grid, weights, patterns, rule, scaling, training, streams):
    """Section 5's loop with no shortcut and no end: all patterns are tested in every iteration."""
    inputs, targets, labels = patterns
    order, memory = list(range(len(inputs))), {"initial": weights}
    for done in count():
        for place in range(len(order) - 1, 0, -1):
            other = int(streams.order.random() * (place + 1))
            order[place], order[other] = order[other], order[place]
        step_size, responses, counts = 1 / (1 + done / (training.decay or math.inf)), {}, []
        for n in order:
            jitter, resampling = training.input_jitter, training.input_resampling
            given = noisy(grid, inputs[n], jitter, streams.noise, resampling)
            target = noisy(grid, targets[labels[n]], training.target_jitter, streams.noise)
            responses[n] = respond(grid, training, weights, given, targets, labels[n], target)
            layers = responses[n].layers
            if training.margin:
                target = margin_target(grid, training, layers[-1], labels[n])
            if target:
                changes = RULES[rule.rule](grid, rule, weights, layers, target, memory)
                weights = [w + step_size * dw for w, dw in zip(weights, changes, strict=True)]
            counts.append([np.array(list(map(len, layer))) for layer in layers[1:]])
            if scaling.every == "presentation":
                weights = scaled(scaling, weights, counts[-1])
        if scaling.every == "iteration":
            means = [np.mean(layer, 0) for layer in zip(*counts, strict=True)]
            weights = scaled(scaling, weights, means)
        if training.measured == "after":
            for n in order:
                responses[n] = respond(grid, training, weights, inputs[n], targets, labels[n])
        error = math.fsum(response.error for response in responses.values())
        right = sum(response.answer == labels[n] for n, response in responses.items())
        yield Iteration(weights, error, 100 * right / len(order))


def meets_the_test(grid, patterns, training, streams, iteration):
    inputs, targets, labels = patterns
    error = iteration.error / (len(inputs) if training.error_over == "mean" else 1)
    if training.max_error is not None and error > training.max_error:
        return False
    if not training.noisy_patterns:
        return iteration.accuracy >= training.min_accuracy
    best_possible = training.noisy_patterns
    for n in np.arange(training.noisy_patterns) % len(inputs):
        given = noisy(grid, inputs[n], training.input_jitter, streams.test_noise)
        response = respond(grid, training, iteration.weights, given, targets, labels[n])
        best_possible -= response.answer != labels[n]
        if 100 * best_possible / training.noisy_patterns < training.min_accuracy:
            return False
    return True


def outcome(grid, patterns, training, streams, history):
    """Whether and when training stops, and with which weights.

    With `validation`, the patterns must be too few for any to be set aside.
    """
    test, best, improved_at = (grid, patterns, training, streams), None, 0
    has_test = training.max_error is not None or training.min_accuracy > 0
    for number, now in zip(range(1, training.max_iterations + 1), history, strict=False):
        if not training.validation:
            best = now
            if has_test and meets_the_test(*test, now):
                return (True, number), now.weights
        else:
            improved_at = number if best is None or now.error < best.error else improved_at
            best = now if best is None or now.error <= best.error else best
            if number - improved_at >= training.patience:
                return (meets_the_test(*test, best), number), best.weights
    return (False, training.max_iterations), best.weights
