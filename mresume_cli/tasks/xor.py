"""XOR in spike latencies (section 5.1, Table 1), and other gates in the same code."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from typing import Literal

from mresume_cli.engine.settings import setting
from mresume_cli.engine.spikes import Patterns, to_spikes
from mresume_cli.engine.streams import Streams
from mresume_cli.tasks.contract import Task, TrialData, late_spike
from mresume_cli.tasks.parts.trial_settings import Problem, TrialSettings

Gate = Literal["xor", "and", "or"]
# The outputs for the inputs 00, 01, 10 and 11.
TRUTH_TABLES = {"xor": [0, 1, 1, 0], "and": [0, 0, 0, 1], "or": [0, 1, 1, 1]}


class Xor(Task):
    """Two inputs and a reference neuron that always fires at 0 ms."""

    name: Literal["xor"] = setting("xor", "A logic gate on early and late spikes.")
    gate: Gate = setting(
        "xor", "The logic gate to learn. `and` and `or` are linearly separable, and `xor` is not."
    )
    input_true: float = setting(0, "The time at which an input fires for true.", unit="ms", ge=0)
    input_false: float = setting(6, "The time at which an input fires for false.", unit="ms", ge=0)
    target_true: float = setting(
        10, "The time at which the output should fire for true.", unit="ms", ge=0
    )
    target_false: float = setting(
        16, "The time at which the output should fire for false.", unit="ms", ge=0
    )

    def sizes(self) -> tuple[int, int]:
        return 3, 1

    def problems(self, settings: TrialSettings) -> Iterator[Problem]:
        for key in ("input_true", "input_false", "target_true", "target_false"):
            yield from late_spike(f"task.{key}", getattr(self, key), settings.network)

    def trial_data(self, settings: TrialSettings, streams: Streams) -> TrialData:
        return TrialData(_patterns(self, settings.network.dt, settings.network.steps))


@lru_cache(maxsize=8)
def _patterns(task: Xor, dt: float, steps: int) -> Patterns:
    times = product((task.input_false, task.input_true), repeat=2)
    inputs = [to_spikes([[a], [b], [0]], 3, dt, steps, "input") for a, b in times]
    targets = [
        to_spikes([[time]], 1, dt, steps, "target")
        for time in (task.target_false, task.target_true)
    ]
    return Patterns.of(inputs, targets, TRUTH_TABLES[task.gate])
