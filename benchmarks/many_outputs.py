"""Prints the CPU seconds of ReSuMe's update with 200 outputs. It uses only the public names."""

import time

import numpy as np

from mresume_cli import SRM, Network, ReSuMe, Scaling, Training

PATTERNS, SPAN = 5, 1900
stream = np.random.default_rng(0)


def trains(neurons: int, spikes: int) -> list[np.ndarray]:
    return [np.sort(stream.choice(SPAN - 10, spikes, replace=False)) for _ in range(neurons)]


def least_seconds(work) -> float:
    times = []
    for _ in range(6):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


weights = [stream.normal(0.002, 0.07, (200, 4, 128)), stream.normal(0.003, 0.03, (128, 4, 200))]
neuron = SRM(afterpotential="summed")
net = Network(weights, 0.5, SPAN, 3, delays=[0, 3, 6, 9], neuron=neuron)
inputs, targets = [trains(200, 10) for _ in range(PATTERNS)], [trains(200, 50)]
given = net.patterns(inputs, targets, [0] * PATTERNS)
once = Training(max_iterations=1, measured="during")
how = {"learning": ReSuMe(rate=1e-6), "scaling": Scaling(factor=0), "training": once}
whole = least_seconds(lambda: net.train(inputs, targets, [0] * PATTERNS, **how))
rest = least_seconds(lambda: (net.patterns(inputs, targets, [0] * PATTERNS), net.evaluate(given)))
print((whole - rest) / PATTERNS)
