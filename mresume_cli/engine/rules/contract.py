"""What a learning rule provides: its settings, and `update` or a compiled `learn`."""

from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from mresume_cli.engine.arguments import of_kind
from mresume_cli.engine.compiled.circuit import Circuit
from mresume_cli.engine.compiled.kernels import Constants, constants_of
from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.rules.numpy_rules import Presentation, calling, learn
from mresume_cli.engine.settings import Settings, numbers_of
from mresume_cli.engine.streams import Streams
from mresume_cli.errors import InputError

HIDDEN_RATE = "A further factor on the changes of weights into hidden layers; 0 switches them off."


class LearningRule(Settings):
    """The base of a learning rule: a `rule` name, any fields, and `update`.

    Each training uses a fresh copy of the rule, so attributes such as `self._momentum` can hold
    what it carries from one presentation to the next.

    >>> class Halving(LearningRule):
    ...     rule: str = "halving"
    ...     def update(self, seen):
    ...         return [-w / 2 for w in seen.weights]
    >>> net = Network([[[[2.0]]]])
    >>> net.train([[[0]]], [[[]]], learning=Halving()).converged, net.simulate([[0]])[0][0].size
    (True, 0)
    """

    rule: str
    if TYPE_CHECKING:

        def __getattr__(self, constant: str) -> Any: ...

    # Whether `training.relative_hidden_rate` may divide the rule's field `hidden_rate`.
    has_relative_hidden_rate: ClassVar[bool] = False
    # Those of `constants` that carry nothing to the next presentation. A checkpoint saves the rest.
    scratch: ClassVar[tuple[str, ...]] = ()

    @classmethod
    def is_in_numpy(cls) -> bool:
        return cls.update is not LearningRule.update

    @classmethod
    def lacks(cls) -> list[str]:
        """The methods that the class has yet to define."""
        is_compiled = cls.learn is not LearningRule.learn
        return [] if is_compiled or cls.is_in_numpy() else ["update(self, seen)"]

    def update(self, seen: Presentation) -> list[np.ndarray]:
        """The change of the weights after one presentation.

        Parameters
        ----------
        seen
            Has `spikes[layer][neuron]`, the input first, and `target[output]`: arrays of times in
            ms. `weights`, `delays`, `potentials()`, `neuron`, `dt` and `duration` are as in
            `Network`, and read-only. `random` is a NumPy generator that follows the seed.

        Returns
        -------
        list of arrays
            One `dw[pre, sub-connection, post]` for each layer, to be added times the step size.
        """
        raise NotImplementedError

    def learn(self, net: Circuit, target: np.ndarray, step_size: float) -> None:
        """In place of `update`: compiled, with the numeric fields and `constants` as `self`."""

    def constants(self, net: Circuit, neuron: NeuronModel) -> dict[str, Any]:
        """Further numbers for `learn`, and its working arrays, as kernels cannot allocate."""
        return {}

    def check_neuron(self, neuron: NeuronModel) -> None:
        """Raise `InputError` if the rule cannot train this neuron model."""

    def for_training(self, net: Circuit, neuron: NeuronModel, streams: Streams) -> Constants:
        """What the training loop gives to `learn`."""
        if self.is_in_numpy():
            return calling(self.model_copy(deep=True), net, neuron, streams.learning)
        if self.lacks():
            raise InputError(f"{type(self).__name__}: a rule must define update(self, seen)")
        own = of_kind(f"{type(self).__name__}.constants()", self.constants(net, neuron), dict)
        return constants_of((learn, type(self).learn), **numbers_of(self) | own)
