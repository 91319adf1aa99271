"""Converts or refuses what Python callers pass, as kernels check nothing."""

import math
import warnings
from collections.abc import Iterable, Mapping, Sequence, Set
from inspect import currentframe
from itertools import takewhile
from numbers import Integral, Real
from traceback import walk_stack
from typing import Any, TypeVar

import numpy as np

from mresume_cli.errors import InputError

Kind = TypeVar("Kind")

_FROM_BRIAN2 = {("ms", "s"): 1e3, ("1/ms", "s^-1"): 1e-3, ("Hz", "s^-1"): 1.0}  # it keeps SI
_RASTER_BINS = 8  # so many spikes of a neuron, all at 0 or 1 ms, are no spike times


def warn(message: str) -> None:
    """Give a warning that points at the caller's own line."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(currentframe()))
    depth = len(list(takewhile(lambda name: name.startswith("mresume_cli."), modules)))
    warnings.warn(message, stacklevel=depth + 1)


def of_kind(name: str, value: Any, kind: type[Kind], default: Any = None) -> Kind:
    """`value`, or `default` in place of None."""
    value = default if value is None else value
    if not isinstance(value, kind):
        raise InputError(f"{name} must be of type {kind.__name__}, got {value!r:.60}")
    return value


def whole(name: str, value: Any, least: int, most: float = math.inf) -> int:
    is_number = isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)
    if not (is_number and least <= float(value) <= most and value % 1 == 0):
        upper = "or more" if most == math.inf else f"to {most:,}"
        raise InputError(f"{name} must be a whole number, {least} {upper}, got {value!r:.60}")
    return int(float(value))


def as_seed(seed: Any) -> Any:
    try:
        return np.random.SeedSequence(seed).entropy
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number, 0 or more, got {seed!r:.60}") from None


def as_list(name: str, values: Any, of: str) -> list[Any]:
    """`values` as a list. A set has no order, and a dict or data frame would give its keys."""
    misleading = isinstance(values, str | bytes | Mapping | Set) or hasattr(values, "columns")
    if misleading or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        raise InputError(f"{name}: expected a list of {of}, got {values!r:.60}")
    return list(values)


def is_series(values: Any) -> bool:
    return hasattr(values, "iloc") and values.ndim == 1


def without_unit(name: str, values: Any, unit: str = "") -> Any:
    """Plain numbers in `unit`. A library of units is known by its attributes, and not imported."""
    if type(values) is np.ndarray and values.dtype.kind in "fiu":  # most calls; the rest is slow
        return values
    values = values.values if is_series(values) else values
    kind = getattr(getattr(values, "dtype", None), "kind", None)
    if isinstance(values, Sequence) and not isinstance(values, str | bytes):
        plain = all(type(value) in (int, float, str) for value in values)
        kept = tuple if isinstance(values, tuple) else list  # a strict check tells them apart
        return values if plain else kept(without_unit(name, value, unit) for value in values)
    try:
        if hasattr(values, "total_seconds") or kind == "m":
            spans = np.asarray(values, None if kind else "timedelta64[us]")
            return spans / {"ms": np.timedelta64(1, "ms")}[unit]
        if hasattr(getattr(values, "dim", None), "get_dimension"):  # Brian2
            return np.asarray(values) * _FROM_BRIAN2[unit, str(values.dim)]
        if hasattr(values, "rescale"):  # Neo, quantities
            return values.rescale(unit or "dimensionless").magnitude[()]
        if hasattr(values, "units") or hasattr(values, "unit"):  # Pint, Astropy, unyt
            converted = values.to(unit)
            return converted.magnitude if hasattr(converted, "magnitude") else converted.value
    except (AttributeError, LookupError, SyntaxError, TypeError, ValueError):
        raise InputError(f"{name}: its unit cannot be converted to {unit or 'a number'}") from None
    return without_unit(name, values.tolist(), unit) if kind == "O" else values


def as_numbers(name: str, values: Any) -> np.ndarray:
    plain = without_unit(name, values)
    try:
        array = np.asarray(plain)
        if array.dtype.kind in "cmM" or np.ma.is_masked(plain):
            raise TypeError
        return array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name}: expected an array of real numbers") from None


def as_ms(name: str, values: Any) -> np.ndarray:
    """A vector of finite times in ms, without those that are masked."""
    if np.ma.isMaskedArray(values) and values.ndim == 1:
        values = values.compressed()
    plain = without_unit(name, values, "ms")
    times = np.atleast_1d(as_numbers(name, plain))
    if times.size and np.asarray(plain).dtype == bool:
        raise _raster_error(name)
    if times.ndim != 1:
        raise InputError(f"{name}: expected a flat list of times, got shape {times.shape}")
    if not np.isfinite(times).all():
        raise InputError(f"{name}: times must be finite")
    return times


def as_span(name: str, value: Any, *, positive: bool = False) -> float:
    """A length of time in ms."""
    times = [value] if type(value) in (int, float) else as_ms(name, value).tolist()
    if len(times) != 1 or not 0 <= times[0] < 1e300 or (positive and times[0] == 0):
        least = "above 0" if positive else "of 0 or more"
        raise InputError(f"{name} must be a finite time {least}, got {value!r:.60}")
    return times[0]


def _raster_error(name: str) -> InputError:
    return InputError(f"{name}: expected times, not a raster; use dt * np.flatnonzero(row)")


def _refuse_raster(name: str, trains: list[np.ndarray]) -> None:
    """Refuse trains that look like rows of spike counts in bins.

    Read as times, such rows would be several spikes in every ms, and out of order.
    """
    bins = len(trains[0])
    if bins > 2 and all(len(row) == bins for row in trains):
        counts = np.array(trains)
        if counts.max() < bins - 1 and counts.min() >= 0 and not (counts % 1).any():
            constant = counts.max() == counts.min()
            binary = counts.max() <= 1 and (not constant or bins >= _RASTER_BINS)
            if binary or (np.diff(counts) < 0).any():
                raise _raster_error(name)
    if any(len(row) > 3 and set(row) == {0, 1} and (np.diff(row) < 0).any() for row in trains):
        raise _raster_error(name)


def as_times(train: Any, name: str) -> np.ndarray:
    """One spike train as a vector of finite times in ms."""
    times = as_ms(name, train)
    _refuse_raster(name, [times])
    return times


def by_number(name: str, items: Any, count: int, of: str) -> Any:
    """A dict or a Series as a list in order of key, with [] for a key that is left out."""
    if not (isinstance(items, Mapping) or is_series(items)):
        return items
    if len(keyed := dict(items.items())) < len(items):
        raise InputError(f"{name}: its index must name each {of} once")
    for key in keyed:
        if not (isinstance(key, Integral) and 0 <= int(key) < count):
            raise InputError(f"{name}: the key {key!r} is not a {of} from 0 to {count - 1}")
    return [keyed.get(number, []) for number in range(count)]


def as_trains(trains: Any, neurons: int, name: str) -> list[np.ndarray]:
    """One vector of times for each neuron."""
    trains = by_number(name, trains, neurons, "neuron")
    trains = as_list(name, trains, "trains, one per neuron, such as [[16.0]]")
    if len(trains) != neurons:
        raise InputError(f"{name}: expected {neurons} trains, one per neuron, got {len(trains)}")
    times = [as_ms(f"{name}, neuron {n}", train) for n, train in enumerate(trains)]
    _refuse_raster(name, times)
    return times


class Weights(list[np.ndarray]):
    """A network's own arrays. What is assigned to an item is checked and copied."""

    def __init__(self, weights: Any) -> None:
        layers = enumerate(as_list("weights", weights, "arrays, one per layer"))
        super().__init__(as_numbers(f"weights[{layer}]", w) for layer, w in layers)
        check_weights(self)

    def __setitem__(self, index: Any, value: Any) -> None:
        changed = list(self)
        changed[index] = value
        copies = zip(changed, Weights(changed), strict=True)
        own = set(map(id, self))  # these stay, so that `w = net.weights[0]` goes on following
        super().__setitem__(slice(None), [w if id(w) in own else copy for w, copy in copies])


def check_weights(weights: Sequence[np.ndarray], *, finite: bool = True) -> None:
    if not weights:
        raise InputError("a network needs at least one array of weights")
    for layer, w in enumerate(weights):
        if np.ndim(of_kind(f"weights[{layer}]", w, np.ndarray)) != 3 or 0 in w.shape:
            raise InputError(
                f"weights[{layer}] must be w[pre, sub-connection, post], got shape {w.shape}"
            )
        if finite and not np.isfinite(w).all():
            raise InputError(f"weights[{layer}] holds a value that is not finite")
        expected = (weights[layer - 1].shape[2], weights[0].shape[1]) if layer else w.shape[:2]
        if w.shape[:2] != expected:
            raise InputError(
                f"weights[{layer}] has shape {w.shape}, but the layer before it needs "
                f"({expected[0]}, {expected[1]}, any)"
            )
