"""What a neuron model provides: its settings, and its equations as methods."""

import math
from abc import abstractmethod
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias

import numpy as np

from mresume_cli.engine.neurons.compiling import compiled
from mresume_cli.engine.settings import Settings
from mresume_cli.errors import InputError

State: TypeAlias = tuple[Any, ...]  # the variables of one neuron

# These hold for one set of equations, so a class with an `advance` of its own inherits none.
_FACTS = ("vectorised", "stays_at_rest", "resets_below_threshold", "may_yet_fire", "psp")


class NeuronModel(Settings):
    """The base of a neuron model: a `model` name, a `threshold`, and four methods.

    `at_rest`, `advance`, `reset` and `potential` compute with the numbers of one neuron. Numba
    compiles them, so they may use `if`, `math` and plain functions. In them, `self` holds the
    numeric fields, the time step `dt` in ms and whatever `derived` returns, and nothing else.

    >>> class Integrator(NeuronModel):
    ...     model: str = "integrator"
    ...     threshold: float = 1.0
    ...     def at_rest(self): return (0.0,)
    ...     def advance(self, state, arriving):
    ...         v = state[0] + arriving
    ...         return (v,), v >= self.threshold
    ...     def reset(self, state): return (0.0,)
    ...     def potential(self, state): return state[0]
    >>> Integrator(threshold=2).advance((1.5,), 0.5)
    ((2.0,), True)
    """

    model: str
    if TYPE_CHECKING:
        threshold: float

        def __getattr__(self, derived: str) -> Any: ...

    # The methods use only + - * /, comparisons and `lanes`, so they can run on a block at once.
    vectorised: ClassVar[bool] = False
    # Without input the state does not change, so the steps before the first arrival are skipped.
    stays_at_rest: ClassVar[bool] = False
    # Every spike is a crossing from below, so the network need not check for one.
    resets_below_threshold: ClassVar[bool] = False

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for name in _FACTS:
            if "advance" in vars(cls) and name not in vars(cls):
                setattr(cls, name, getattr(NeuronModel, name))

    @classmethod
    def lacks(cls) -> list[str]:
        has_threshold = "threshold" in (*cls.model_fields, *dir(cls))
        return [] if has_threshold else ["threshold"]

    def derived(self, dt: float) -> dict[str, Any]:
        """Further numbers for the methods, such as decay factors. Here `self` is the model."""
        return {}

    @abstractmethod
    def at_rest(self) -> State:
        """The state at the start of a pattern: a tuple of numbers."""

    @abstractmethod
    def advance(self, state: State, arriving: Any) -> tuple[State, Any]:
        """The state a step later, when the weight `arriving` arrives; and whether at threshold."""

    @abstractmethod
    def reset(self, state: State) -> State:
        """The state just after a spike."""

    @abstractmethod
    def potential(self, state: State) -> Any:
        """The membrane potential, in the units of `threshold`."""

    def may_yet_fire(self, state: State) -> Any:
        """Whether it may reach threshold without more input. If not, its simulation ends."""
        # Always true. A comparison gives a mask for a block of neurons, and a bool for one.
        return state[0] <= math.inf

    def psp(self, s: np.ndarray) -> np.ndarray:
        """The potential `s` ms after an arrival of weight 1, if such PSPs add up from rest at 0."""
        raise NotImplementedError

    def psp_slope(self, s: np.ndarray) -> np.ndarray:
        """The derivative of `psp` in 1/ms; by default a backward difference."""
        return (self.psp(s) - self.psp(s - 1e-6)) / 1e-6

    def psp_peak_time(self) -> float:
        """The time in ms from an arrival to the peak of `psp`; infinite if it is not known."""
        return math.inf

    def require_psp(self, user: str) -> None:
        """Raise `InputError` for a model without `psp`, saying that `user` needs one."""
        if type(self).psp is NeuronModel.psp:
            raise InputError(f"{user} needs the srm neuron or another with a psp, not {self.model}")

    def constants(self, dt: float) -> tuple[Any, ...]:
        """The model as kernels take it. Raises `InputError` if it cannot be run at this step."""
        return compiled(self, float(dt))
