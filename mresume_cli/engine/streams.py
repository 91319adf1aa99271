"""Independent random streams, so that changing one part of a trial leaves the others alone."""

from functools import cached_property

import numpy as np


def _stream(purpose: int) -> cached_property[np.random.Generator]:
    def generator(streams: "Streams") -> np.random.Generator:
        sequence = np.random.SeedSequence(streams.seed, spawn_key=(streams.trial, purpose))
        return np.random.Generator(np.random.PCG64(sequence))

    return cached_property(generator)


class Streams:
    """The randomness of one trial. It depends on the seed and the trial's index alone."""

    weights = _stream(0)
    patterns = _stream(1)
    order = _stream(2)
    noise = _stream(3)  # jitter of the patterns that are learnt from
    test_noise = _stream(4)  # jitter of the patterns in the stopping test
    measurement = _stream(5)  # whatever a task draws to measure a network
    validation = _stream(6)  # which of the training patterns judge the weights
    learning = _stream(7)  # whatever a rule in NumPy draws

    def __init__(self, seed: int, trial: int = 0) -> None:
        self.seed, self.trial = seed, trial
