"""Synaptic scaling (section 3.4, equation 32).

A neuron that fired too little has its positive weights multiplied by 1 + f and its negative
weights divided by 1 + f. One that fired too much is treated likewise with -f.
"""

import math
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from mresume_cli.engine.compiled.circuit import Circuit, spikes_of
from mresume_cli.engine.compiled.kernels import Constants, constants_of, inline, kernel
from mresume_cli.engine.compiled.synapses import fill, of_layer, per_neuron, scale_by_sign
from mresume_cli.engine.conditions import NO_HIDDEN_LAYER
from mresume_cli.engine.settings import Settings, setting
from mresume_cli.engine.spikes import NEURON

_NO_SCALING = {"scaling.factor": 0}


class Scaling(Settings):
    """Synaptic scaling. The paper gives the factor but not the ranges.

    >>> Scaling(hidden_min=2, hidden_max=None).factor
    0.005
    """

    factor: float = setting(
        0.005,
        "The share by which one step of scaling changes a weight; 0 switches scaling off.",
        symbol="f",
        ge=0,
        lt=1,
    )
    hidden_min: float = setting(
        1,
        "A hidden neuron that fires fewer spikes than this has its weights scaled up.",
        unit="spikes",
        symbol="r_min",
        ge=0,
        unused_if=_NO_SCALING | NO_HIDDEN_LAYER,
    )
    hidden_max: float | None = setting(
        5,
        "A hidden neuron that fires more spikes than this has its weights scaled down; null sets "
        "no bound.",
        unit="spikes",
        symbol="r_max",
        ge=0,
        unused_if=_NO_SCALING | NO_HIDDEN_LAYER,
    )
    output_min: float = setting(
        0,
        "An output that fires fewer spikes than this has its weights scaled up.",
        unit="spikes",
        symbol="r_min",
        ge=0,
        unused_if=_NO_SCALING,
    )
    output_max: float | None = setting(
        None,
        "An output that fires more spikes than this has its weights scaled down; null sets no "
        "bound.",
        unit="spikes",
        symbol="r_max",
        ge=0,
        unused_if=_NO_SCALING,
    )
    every: Literal["presentation", "iteration"] = setting(
        "presentation",
        "Whether scaling follows each pattern's update and goes by that pattern's spike counts, "
        "or follows each iteration and goes by the mean counts over its patterns.",
        unused_if=_NO_SCALING,
    )

    @model_validator(mode="after")
    def _ranges_are_not_empty(self) -> Self:
        for layer in ("hidden", "output"):
            fewest, most = getattr(self, f"{layer}_min"), getattr(self, f"{layer}_max")
            if most is not None and most < fewest:
                raise ValueError(f"{layer}_max ({most:g}) is below {layer}_min ({fewest:g})")
        return self

    def constants(self, net: Circuit) -> Constants:
        bounds = np.empty((len(net.size), 2))  # fewest and most spikes, for each layer
        bounds[:] = self.hidden_min, math.inf if self.hidden_max is None else self.hidden_max
        bounds[-1] = self.output_min, math.inf if self.output_max is None else self.output_max
        return constants_of(
            factor=self.factor,
            bounds=bounds,
            per_iteration=self.every == "iteration",
            counts=per_neuron(net),  # of each neuron, since it was last scaled
            gain=per_neuron(net) + 1,
        )


@inline
def count_spikes(scaling: Constants, net: Circuit) -> None:
    for layer in range(1, len(net.size)):
        first, spikes = net.first_neuron[layer], spikes_of(net, layer)
        for spike in range(len(spikes)):
            scaling.counts[np.uint64(first + spikes[spike, NEURON])] += 1


@kernel
def scale(scaling: Constants, net: Circuit, presentations: int) -> None:
    """Scale the neurons whose mean count over `presentations` is out of range; clear the counts."""
    for layer in range(1, len(net.size)):
        fewest = scaling.bounds[layer, 0] * presentations
        most = scaling.bounds[layer, 1] * presentations
        counts, gain = of_layer(net, scaling.counts, layer), of_layer(net, scaling.gain, layer)
        for j in range(net.size[layer]):
            if counts[j] > most:
                gain[j] = 1 - scaling.factor
            elif counts[j] < fewest:
                gain[j] = 1 + scaling.factor
            else:
                gain[j] = 1.0
        scale_by_sign(net, layer, gain)
        fill(counts, 0.0)
