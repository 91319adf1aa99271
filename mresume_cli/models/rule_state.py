"""What a rule in NumPy carries from one presentation to the next, for a checkpoint."""

import hashlib
import inspect
import random
from contextlib import suppress
from typing import Any

import numpy as np

from mresume_cli.engine.compiled.cache import is_plugin_code
from mresume_cli.engine.rules.contract import LearningRule
from mresume_cli.models.plain_data import NotPlain, Packed, refuse_sharing


def attributes_of(rule: LearningRule) -> dict[str, Any]:
    """All that the rule holds, but for the fields that cannot change."""
    fields = type(rule).model_fields
    held = vars(rule) | (rule.__pydantic_private__ or {})
    return {
        name: value
        for name, value in held.items()
        if name not in fields or isinstance(value, list | dict | set | np.ndarray)
    }


def set_attributes(rule: LearningRule, attributes: dict[str, Any]) -> None:
    for name in attributes_of(rule):
        _holder(rule, name).pop(name)
    for name, value in attributes.items():
        _holder(rule, name)[name] = value


def _holder(rule: LearningRule, name: str) -> dict[str, Any]:
    """The dict that holds an attribute. Pydantic keeps declared private ones apart."""
    if name in type(rule).__private_attributes__ and rule.__pydantic_private__ is not None:
        return rule.__pydantic_private__
    return vars(rule)


def _values_outside(rule: LearningRule) -> dict[str, Any]:
    """The attributes of the rule's classes, and the variables that its code names."""
    values: dict[str, Any] = {}
    for cls in type(rule).__mro__[: type(rule).__mro__.index(LearningRule)]:
        if is_plugin_code(cls):
            own = {name: value for name, value in vars(cls).items() if not name.startswith("__")}
            values |= {f"{cls.__name__}.{name}": value for name, value in own.items()}
    functions = [getattr(value, "__func__", value) for value in values.values()]
    for function in functions:
        if not inspect.isfunction(function) or not is_plugin_code(function):
            continue
        codes = [function.__code__]
        for code in codes:
            codes += filter(inspect.iscode, code.co_consts)
        scope = function.__globals__
        named = {name: scope[name] for code in codes for name in code.co_names if name in scope}
        cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
        named |= {name: cell.cell_contents for name, cell in cells}
        named[f"a default of {function.__name__}"] = function.__defaults__
        values |= named
        functions += [f for f in named.values() if inspect.isfunction(f) and f not in functions]
    return values


def _digests_outside(rule: LearningRule) -> dict[str, bytes]:
    values = _values_outside(rule)
    values["the global random state"] = np.random.get_state(), random.getstate()
    digests = {}
    for name, value in values.items():
        if is_plugin_code(type(value)) and not inspect.isclass(value):
            value = getattr(value, "__dict__", None)  # an object of the user's own
        with suppress(NotPlain, RecursionError):  # modules, functions and the like
            digests[name] = hashlib.sha256(Packed(value).to_bytes()).digest()
    return digests


class RuleState:
    """Made before the first presentation, so that state outside the rule shows as a change."""

    def __init__(self, rule: LearningRule, shared: list[Any]) -> None:
        """`shared` are the training's own arrays and generators, which a rule may refer to."""
        self._rule, self._shared = rule, shared
        self._outside = _digests_outside(rule)

    def to_save(self) -> dict[str, Any]:
        """The rule's attributes. Raises `NotPlain` if they would not restore its state."""
        attributes = attributes_of(self._rule)
        for name, value in attributes.items():
            try:
                Packed(value)
            except NotPlain as error:
                raise NotPlain(f"self.{name} holds {error}") from None
            except RecursionError:
                raise NotPlain(f"self.{name} holds itself") from None
        try:
            refuse_sharing([attributes, self._shared])
        except NotPlain as error:
            raise NotPlain(f"it holds {error}") from None
        for name, digest in _digests_outside(self._rule).items():
            if self._outside.get(name) != digest:
                raise NotPlain(f"it changes {name}, which is no attribute of self")
        return attributes
