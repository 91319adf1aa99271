"""From a neuron model's methods to the kernels that the forward pass calls on a block of lanes."""

import math
from collections import namedtuple
from functools import cache
from types import SimpleNamespace
from typing import Any

from mresume_cli.engine.compiled.kernels import hook, implements, inline, prepare
from mresume_cli.engine.compiled.lanes import Lanes, Mask, bits, each_lane, where, where_each
from mresume_cli.errors import InputError, defined_at

advance, after_spike, potential, may_yet_fire = hook(), hook(), hook(), hook()


@inline
def at_rest(neuron: Any, zeros: Lanes) -> Any:
    return where_each(zeros <= 0, neuron.resting_state, neuron.resting_state)


@inline
def reset(neuron: Any, state: Any, fired: Mask) -> Any:
    return where_each(fired, after_spike(neuron, state), state)


def _one_neuron_at_a_time(model: Any) -> tuple[Any, ...]:
    """The four methods on lanes, for a model that is not vectorised."""
    methods = model.advance, model.reset, model.potential, model.may_yet_fire
    advance_one, reset_one, potential_of_one, one_may_fire = map(inline, methods)
    not_a_number = f"{defined_at(model.advance)}: the state became NaN"

    @inline
    def flat(neuron: Any, values: Any) -> Any:
        state, above = advance_one(neuron, values[:-1], values[-1])
        return (*state, above)

    def advance_each(neuron: Any, state: Any, arriving: Lanes) -> Any:
        values = each_lane(flat, neuron, (*state, arriving))
        for lanes in values:
            if bits(where(lanes <= math.inf, 0, 1) > 0):
                raise InputError(not_a_number)
        return values[:-1], values[-1] > 0

    return (
        advance_each,
        lambda neuron, state: each_lane(reset_one, neuron, state),
        lambda neuron, state: each_lane(potential_of_one, neuron, state)[0],
        lambda neuron, state: each_lane(one_may_fire, neuron, state)[0] > 0,
    )


def _check_shapes(model: Any, values: Any, rest: Any) -> None:
    """Run the methods once in Python, where a mistake is easier to explain than in Numba."""
    state = (0.0,) * len(rest) if isinstance(rest, tuple) and rest else (0.0,)
    for method, arguments, example in [
        (model.at_rest, (), state),
        (model.advance, (rest, 0.0), (state, False)),
        (model.reset, (rest,), state),
        (model.potential, (rest,), 0.0),
    ]:
        if _shape(result := method(values, *arguments)) != _shape(example):
            raise InputError(f"{defined_at(method)}: returned {result!r}, not like {example}")


def _shape(value: Any) -> Any:
    return [*map(_shape, value)] if isinstance(value, tuple) else hasattr(value, "__float__")


@cache
def _constants_class(model: Any, names: tuple[str, ...]) -> Any:
    constants = namedtuple(model.__name__, names)  # type: ignore[misc]
    methods = model.advance, model.reset, model.potential, model.may_yet_fire
    bodies = methods if model.vectorised else _one_neuron_at_a_time(model)
    for each, body in zip((advance, after_spike, potential, may_yet_fire), bodies, strict=True):
        implements(each, constants)(body)
    prepare(constants)
    return constants


def constants_of(neuron: Any, dt: float) -> Any:
    """The named tuple that is `self` in the compiled methods. Its class selects them."""
    model: Any = type(neuron)
    values = {name: value for name, value in vars(neuron).items() if hasattr(value, "__float__")}
    values |= neuron.derived(dt) | {"dt": dt, "stays_at_rest": model.stays_at_rest}
    rest = model.at_rest(SimpleNamespace(**values))
    if not model.vectorised:
        _check_shapes(model, SimpleNamespace(**values), rest)
    values["resting_state"] = tuple(map(float, rest))
    return _constants_class(model, tuple(values))(**values)
