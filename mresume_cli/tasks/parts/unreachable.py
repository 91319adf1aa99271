"""Target spikes that a network cannot fire whatever its weights, and the keys that would let it."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from mresume_cli.data.spikes.reading import Events
from mresume_cli.tasks.parts.trial_settings import NetworkShape, TrialSettings

_NOTABLE_SHARE = 0.01  # of the target spikes; fewer hardly lower C
_PSP_LENGTH = 4  # times the time to its peak, after which a PSP is below a fifth of that
_ROUNDING = 1e-9  # ms
_DELAYS_TO_BRIDGE = 12


def _intervals(target: Events) -> np.ndarray:
    """From each spike to the next of the same neuron."""
    order = np.lexsort((target.times, target.neurons))
    intervals: np.ndarray = np.diff(target.times[order])[np.diff(target.neurons[order]) == 0]
    return intervals


def _silences(given: Events, target: Events) -> np.ndarray:
    """How long before each target spike an input last fired; infinite if none has."""
    fired = np.concatenate([[-np.inf], np.sort(given.times)])
    silences: np.ndarray = target.times - fired[np.searchsorted(fired, target.times) - 1]
    return silences


def cure_for_intervals(shortest: float, shape: NetworkShape) -> str:
    if shape.fires_once:
        return "A neuron fires only once here; for trains, set learning.rule=filt"
    if shortest < _ROUNDING:
        return "Some coincide, which no network can fire"
    # Rounding to the grid can take up to a step from an interval.
    steps = math.floor(shortest / shape.dt + _ROUNDING)
    if steps < 2:
        return f"Set network.refractory={shortest / 2:.3g} and network.dt={shortest / 2:.3g}"
    return f"Set network.refractory={(steps - 1) * shape.dt:g}"


def _too_close(intervals: np.ndarray, notable: float, shape: NetworkShape) -> Iterator[str]:
    close = intervals[intervals < max(shape.refractory, shape.dt) - _ROUNDING]
    if len(close) >= notable:
        yield (
            f"{len(close):,} target spikes follow another too soon for the output to fire again, "
            f"by as little as {close.min():.3g} ms. {cure_for_intervals(close.min(), shape)}."
        )


def _too_early(silences: np.ndarray, notable: float) -> Iterator[str]:
    if (early := np.count_nonzero(np.isinf(silences))) >= notable:
        yield (
            f"{early:,} target spikes come before any input spike of their pattern, so nothing can "
            "cause them. Add an input that fires earlier, or make the targets later."
        )


def reach_of(settings: TrialSettings) -> float:
    """How long an input spike can still act on the output, in ms."""
    shape, layers = settings.network, len(settings.network.hidden) + 1
    return layers * float(shape.delays[-1] + _PSP_LENGTH * settings.neuron.psp_peak_time())


def cure_for_silence(longest: float, settings: TrialSettings) -> str:
    layers = len(settings.network.hidden) + 1
    delays = max(settings.network.sub_connections, _DELAYS_TO_BRIDGE)
    step = math.ceil(longest / layers / (delays - 2))  # with one delay to spare
    return (
        f"the delays and PSPs bridge only about {reach_of(settings):.0f} ms. Set "
        f"network.sub_connections={delays} and network.delay_step={step}"
    )


def _too_late(silences: np.ndarray, notable: float, settings: TrialSettings) -> Iterator[str]:
    late = silences[np.isfinite(silences) & (silences > reach_of(settings))]
    if len(late) >= notable:
        yield (
            f"{len(late):,} target spikes come up to {late.max():.0f} ms after the last input "
            f"spike, and {cure_for_silence(late.max(), settings)}."
        )


def unreachable_targets(
    inputs: Sequence[Events], targets: Sequence[Events], settings: TrialSettings
) -> Iterator[str]:
    """A warning for each cause that puts a notable share of the target spikes out of reach."""
    silences = np.concatenate([_silences(*pair) for pair in zip(inputs, targets, strict=True)])
    intervals = np.concatenate([_intervals(target) for target in targets])
    notable = max(_NOTABLE_SHARE * len(silences), 1)
    yield from _too_close(intervals, notable, settings.network)
    yield from _too_early(silences, notable)
    yield from _too_late(silences, notable, settings)
