"""From a neuron model's methods to the kernels that the forward pass calls on a block of lanes."""

from functools import cache
from types import SimpleNamespace
from typing import Any

from mresume_cli.engine.compiled.kernels import Constants, constants_of, hook, inline
from mresume_cli.engine.compiled.lanes import (
    Lanes,
    Mask,
    bits,
    each_lane,
    filled_each,
    is_nan,
    where_each,
)
from mresume_cli.engine.settings import numbers_of
from mresume_cli.errors import InputError, defined_at

advance = hook()
after_spike = hook()
potential = hook()
may_yet_fire = hook()
_HOOKS = (advance, after_spike, potential, may_yet_fire)


@inline
def at_rest(neuron: Any, like: Lanes) -> Any:
    """The resting state of a block as wide as `like`."""
    return filled_each(like, neuron.resting_state)


@inline
def reset(neuron: Any, state: Any, fired: Mask) -> Any:
    return where_each(fired, after_spike(neuron, state), state)


@cache
def _on_lanes(model: Any) -> tuple[Any, ...]:
    """A body for each hook. A model that is not vectorised is run one neuron at a time."""
    methods = model.advance, model.reset, model.potential, model.may_yet_fire
    if model.vectorised:
        return methods
    advance_one, reset_one, potential_of_one, one_may_fire = map(inline, methods)
    not_a_number = f"{defined_at(model.advance)}: the state became NaN"

    @inline
    def flat(neuron: Any, values: Any) -> Any:
        """`advance` from one flat tuple to another, as `each_lane` needs it."""
        state, above = advance_one(neuron, values[:-1], values[-1])
        return (*state, above)

    def advance_each(neuron: Any, state: Any, arriving: Lanes) -> Any:
        values = each_lane(flat, neuron, (*state, arriving))
        for lanes in values:
            if bits(is_nan(lanes)):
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
        result = method(values, *arguments)
        if _shape(result) != _shape(example):
            raise InputError(f"{defined_at(method)}: returned {result!r}, not like {example}")


def _shape(value: Any) -> Any:
    """Whether `value` is a number; for a tuple, a list of the shapes of its items."""
    return [*map(_shape, value)] if isinstance(value, tuple) else hasattr(value, "__float__")


def compiled(neuron: Any, dt: float) -> Constants:
    """The named tuple that is `self` in the compiled methods. Its class selects them."""
    model: Any = type(neuron)
    values = numbers_of(neuron) | neuron.derived(dt)
    values |= {"dt": dt, "stays_at_rest": model.stays_at_rest}
    rest = model.at_rest(SimpleNamespace(**values))
    if not model.vectorised:
        _check_shapes(model, SimpleNamespace(**values), rest)
    values["resting_state"] = tuple(map(float, rest))
    return constants_of(*zip(_HOOKS, _on_lanes(model), strict=True), **values)
