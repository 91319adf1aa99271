"""The base of every group of parameters: an argument in Python, a section in a config."""

from collections.abc import Mapping
from typing import Any, Self, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from mresume_cli.engine.arguments import without_unit
from mresume_cli.engine.conditions import UnusedIf


class Settings(BaseModel):
    """Immutable and validated; an unknown name is an error, and a unit is converted."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    @field_validator("*", mode="before")
    @classmethod
    def _plain_number(cls, value: Any, info: ValidationInfo) -> Any:
        name = str(info.field_name)
        field = cls.model_fields[name]
        if not isinstance(value, BaseModel):
            extra = field.json_schema_extra if isinstance(field.json_schema_extra, dict) else {}
            value = without_unit(name, value, str(extra.get("unit", "")))
        items = value if isinstance(value, list | tuple) else [value]
        is_switch = bool in (field.annotation, *get_args(field.annotation))
        if not is_switch and any(isinstance(item, bool | np.bool_) for item in items):
            raise ValueError("is not a true/false switch")
        return value

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy in which the values of `update` are checked, as they are not in pydantic's."""
        checked = self.model_validate({**vars(self), **(update or {})})
        return super().model_copy(update={k: getattr(checked, k) for k in update or {}}, deep=deep)


def numbers_of(settings: Settings) -> dict[str, Any]:
    return {name: value for name, value in vars(settings).items() if hasattr(value, "__float__")}


def setting(
    default: Any,
    meaning: str,
    *,
    unit: str = "",
    symbol: str = "",
    unused_if: Mapping[str, Any] | None = None,
    **bounds: Any,
) -> Any:
    """Declare a key with its `default`. `mresume keys` shows its `meaning`, `unit` and `symbol`.

    `bounds` are pydantic's: `gt`, `ge`, `lt` and `le`. `unused_if` maps other keys to the value
    that leaves this one without effect, as in `{"learning.a_plus": 0}`. To set both gets a
    warning.

    >>> setting(5.0, "Decay of the trace.", unit="ms", gt=0).default
    5.0
    """
    field: Any = Field(
        default, description=meaning, json_schema_extra={"unit": unit, "symbol": symbol}, **bounds
    )
    if unused_if:
        field.metadata.append(UnusedIf(unused_if))
    return field
