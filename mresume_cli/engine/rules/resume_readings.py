"""Three departures from the text of ReSuMe, which only the search for readings uses."""

from typing import Literal, NamedTuple

import numpy as np

from mresume_cli.engine.compiled.kernels import inline
from mresume_cli.engine.settings import Settings, setting


class Departures(NamedTuple):
    a_once: bool
    a_needs_spike: bool
    nearest_only: bool


class Readings(Settings):
    non_hebbian_count: Literal["each", "once"] = setting(
        "each", "Apply a for each missing or extra spike, as in the paper, or once for any number."
    )
    non_hebbian_synapses: Literal["all", "active"] = setting(
        "all", "Apply a to all synapses, as in the paper, or to those whose sender fired."
    )
    pairing: Literal["all", "nearest"] = setting(
        "all",
        "Pair an arrival with all target and output spikes, as in the paper, or with the nearest "
        "of each.",
    )

    def departures(self) -> Departures:
        return Departures(
            a_once=self.non_hebbian_count == "once",
            a_needs_spike=self.non_hebbian_synapses == "active",
            nearest_only=self.pairing == "nearest",
        )


@inline
def non_hebbian_terms(departures: Departures, a: float, missing: int) -> tuple[float, float]:
    """For a synapse whose sender fired, and for one whose did not. The paper's are a * missing."""
    term = a * ((missing > 0) - (missing < 0) if departures.a_once else missing)
    return term, 0.0 if departures.a_needs_spike else term


@inline
def paired_steps(
    departures: Departures, train: np.ndarray, spike: int, start: int, stop: int
) -> tuple[int, int]:
    """Which arrivals from `start` to `stop` pair with `train[spike]`. In the paper all do."""
    if departures.nearest_only and spike > 0:
        start = max(start, (train[spike - 1] + train[spike]) // 2 + 1)
    if departures.nearest_only and spike + 1 < len(train):
        stop = min(stop, (train[spike] + train[spike + 1]) // 2 + 1)
    return start, stop
