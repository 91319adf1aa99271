"""Independent random streams, so that changing one part of a trial leaves the others alone."""

from functools import cached_property

import numpy as np


class Streams:
    """The randomness of one trial. It depends on the seed and the trial's index alone."""

    def __init__(self, seed: int, trial: int = 0) -> None:
        self.seed, self.trial = seed, trial

    def _stream(self, purpose: int) -> np.random.Generator:
        sequence = np.random.SeedSequence(self.seed, spawn_key=(self.trial, purpose))
        return np.random.Generator(np.random.PCG64(sequence))

    @cached_property
    def weights(self) -> np.random.Generator:
        return self._stream(0)

    @cached_property
    def patterns(self) -> np.random.Generator:
        return self._stream(1)

    @cached_property
    def order(self) -> np.random.Generator:
        return self._stream(2)

    @cached_property
    def noise(self) -> np.random.Generator:
        """Jitter of the patterns that are learnt from."""
        return self._stream(3)

    @cached_property
    def test_noise(self) -> np.random.Generator:
        """Jitter of the patterns in the stopping test."""
        return self._stream(4)

    @cached_property
    def measurement(self) -> np.random.Generator:
        """Whatever a task draws to measure a network."""
        return self._stream(5)

    @cached_property
    def validation(self) -> np.random.Generator:
        """Which of the training patterns judge the weights."""
        return self._stream(6)

    @cached_property
    def learning(self) -> np.random.Generator:
        """Whatever a rule in NumPy draws."""
        return self._stream(7)
