"""Three departures from the text of ReSuMe, which only the search for readings uses."""

from typing import Any, Literal

import numpy as np

from mresume_cli.engine.compiled.kernels import Constants, inline
from mresume_cli.engine.conditions import Conditions
from mresume_cli.engine.settings import Settings, setting


def _one_spike_and_one_target(settings: Any) -> bool:
    return bool(settings.network.fires_once and settings.training.margin)


_SINGLE_SPIKES: Conditions = {"network.refractory": _one_spike_and_one_target}
_ONLY_HEBBIAN: Conditions = {"learning.non_hebbian": 0}


class Readings(Settings):
    non_hebbian_count: Literal["each", "once"] = setting(
        "each",
        "Whether the non-Hebbian term applies for each missing or extra spike, as in the paper, "
        "or once for any number of them.",
        unused_if=_ONLY_HEBBIAN | _SINGLE_SPIKES,
    )
    non_hebbian_synapses: Literal["all", "active"] = setting(
        "all",
        "Whether the non-Hebbian term applies to all synapses, as in the paper, or only to those "
        "whose presynaptic neuron fired.",
        unused_if=_ONLY_HEBBIAN,
    )
    pairing: Literal["all", "nearest"] = setting(
        "all",
        "Whether the learning window pairs an arriving spike with all target and output spikes, "
        "as in the paper, or only with the nearest of each kind.",
        unused_if=_SINGLE_SPIKES,
    )

    def departures(self) -> dict[str, bool]:
        return {
            "a_once": self.non_hebbian_count == "once",
            "a_needs_spike": self.non_hebbian_synapses == "active",
            "nearest_only": self.pairing == "nearest",
        }


@inline
def non_hebbian_terms(rule: Constants, missing: int) -> tuple[float, float]:
    """The non-Hebbian change of a synapse whose sender fired, and of one whose sender did not.

    In the paper both are a * missing, the number of target spikes less that of actual ones.
    """
    count = np.sign(missing) if rule.a_once else missing
    term = rule.non_hebbian * count
    return term, 0.0 if rule.a_needs_spike else term


@inline
def paired_steps(
    rule: Constants, train: np.ndarray, spike: int, start: int, stop: int
) -> tuple[int, int]:
    """Which arrivals from `start` to `stop` pair with `train[spike]`. In the paper all do."""
    if rule.nearest_only and spike > 0:
        start = max(start, (train[spike - 1] + train[spike]) // 2 + 1)
    if rule.nearest_only and spike + 1 < len(train):
        stop = min(stop, (train[spike] + train[spike + 1]) // 2 + 1)
    return start, stop
