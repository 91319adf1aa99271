"""XOR on spike trains (section 5.3, Table 6).

Each neuron gets one random train, whose spikes are dealt at random to "false" and "true".
"""

from collections.abc import Iterator
from itertools import product
from typing import Literal

import numpy as np

from mresume_cli.engine.settings import setting
from mresume_cli.engine.spikes import Patterns
from mresume_cli.engine.streams import Streams
from mresume_cli.tasks.contract import Task, TrialData
from mresume_cli.tasks.parts.poisson import (
    poisson_raster,
    raster_problems,
    raster_spikes,
    redraw_until,
    steps_in,
)
from mresume_cli.tasks.parts.trial_settings import Problem, TrialSettings
from mresume_cli.tasks.xor import TRUTH_TABLES, Gate


class SpikeTrainXor(Task):
    """Two groups of inputs, one for each operand, with new trains in every trial."""

    name: Literal["spike_train_xor"] = setting("spike_train_xor", "A gate on spike trains.")
    gate: Gate = setting(
        "xor", "The logic gate to learn. `and` and `or` are linearly separable, and `xor` is not."
    )
    group_size: int = setting(
        20, "The number of input neurons for each of the gate's two operands.", ge=1
    )
    span: float = setting(30, "Input and target spikes fall before this time.", unit="ms", gt=0)
    input_rate: float = setting(
        0.06,
        "The rate of each input's random train, whose spikes are then split into a train for true "
        "and one for false.",
        unit="1/ms",
        gt=0,
    )
    target_rate: float = setting(
        0.2,
        "The rate of the random train whose spikes are split into the target for true and that "
        "for false.",
        unit="1/ms",
        gt=0,
    )
    min_interval: float = setting(
        3, "The least gap between two spikes of a train.", unit="ms", ge=0
    )
    target_spikes: int = setting(3, "The number of spikes in each of the two targets.", ge=1)
    spike_in: Literal["each_half", "whole_train"] = setting(
        "each_half",
        "Each input's random train is split into one for true and one for false. With `each_half` "
        "both must hold a spike, and with `whole_train` one of them.",
    )

    def sizes(self) -> tuple[int, int]:
        return 2 * self.group_size, 1

    def problems(self, settings: TrialSettings) -> Iterator[Problem]:
        rates = {"input_rate": self.input_rate, "target_rate": self.target_rate}
        yield from raster_problems(2 * self.group_size, self.span, rates, settings.network)
        gap = max(self.min_interval, settings.network.dt)
        if (2 * self.target_spikes - 1) * gap >= self.span:
            spikes = f"twice {self.target_spikes} spikes, {gap:g} ms apart (task.min_interval)"
            yield "task.target_spikes", f"{spikes}, do not fit in task.span"

    def trial_data(self, settings: TrialSettings, streams: Streams) -> TrialData:
        dt, stream = settings.network.dt, streams.patterns
        steps, gap = steps_in(self.span, dt), steps_in(min(self.min_interval, self.span), dt)

        def split_trains(neurons: int, rate: float) -> np.ndarray:
            """A raster [neuron, false or true, step]: each neuron's trains for the two values."""
            whole = poisson_raster(neurons, steps, rate * dt, gap, stream)
            to_true = stream.random(whole.shape) < 0.5
            return np.stack([whole & ~to_true, whole & to_true], axis=1)

        enough = np.all if self.spike_in == "each_half" else np.any
        inputs = redraw_until(
            lambda count: split_trains(count, self.input_rate),
            lambda halves: enough(halves.any(axis=2), axis=1),
            2 * self.group_size,
            "input train with a spike (see task.input_rate, task.span and task.spike_in)",
        )
        (targets,) = redraw_until(
            lambda count: split_trains(count, self.target_rate),
            lambda halves: (halves.sum(axis=2) == self.target_spikes).all(axis=1),
            1,
            f"pair of targets with {self.target_spikes} spikes each "
            "(see task.target_spikes, task.target_rate and task.min_interval)",
        )
        first, second = np.split(inputs, 2)
        rasters = [np.vstack([first[:, a], second[:, b]]) for a, b in product((0, 1), repeat=2)]
        given = [raster_spikes(raster) for raster in rasters]
        wanted = [raster_spikes(target[None]) for target in targets]
        return TrialData(Patterns.of(given, wanted, TRUTH_TABLES[self.gate]))
