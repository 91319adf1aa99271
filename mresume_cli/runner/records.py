"""The record of one trial, and the checks on one that comes from a file."""

import math
from typing import Annotated, Any, NamedTuple, Self, TypeAlias

from pydantic import Field, model_validator

from mresume_cli.errors import InputError
from mresume_cli.runner.manifest import MANIFEST, Manifest
from mresume_cli.runner.storage import Schema, check_schema

Record: TypeAlias = dict[str, Any]  # a trial's results, with its `row` and `trial`
Key: TypeAlias = tuple[int, int]  # (row, trial)

_Spikes: TypeAlias = list[Annotated[list[float], Field(min_length=2, max_length=2)]]


class _Pattern(Schema):
    layers: list[_Spikes]
    target: _Spikes
    potential: list[list[float | None]] = Field(default_factory=list)  # format 1 had none


class _Trains(Schema):
    outputs: int = Field(ge=1)
    before: list[list[float]]
    after: list[list[float]]
    target: list[list[float]] = Field(min_length=1)


class _Trace(Schema):
    error: list[float] = Field(min_length=1)
    weight_distance: list[float | None]
    duration: float = Field(gt=0)
    sizes: list[Annotated[int, Field(ge=1)]] = Field(min_length=2)
    threshold: float | None = None
    potential_step: float = Field(1, gt=0)
    before: list[_Pattern] = Field(min_length=1)
    after: list[_Pattern]
    correlation: list[float | None] | None = None  # this and the next: with target trains
    trains: _Trains | None = None
    test_correlation: list[float | None] | None = None  # if some of those are held out

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        curves = self.error, self.weight_distance, self.correlation, self.test_correlation
        lengths = {len(curve) for curve in curves if curve is not None}
        if len(lengths) > 1 or len(self.before) != len(self.after):
            raise ValueError("its curves, or `before` and `after`, differ in length")
        if any(len(pattern.layers) != len(self.sizes) for pattern in (*self.before, *self.after)):
            raise ValueError("a pattern has other layers than `sizes`")
        if self.threshold is not None and (
            "potential_step" not in self.model_fields_set
            or not all(pattern.potential for pattern in (*self.before, *self.after))
        ):
            raise ValueError("`threshold` needs `potential_step`, and each pattern's `potential`")
        return self


class _Record(Schema):
    __pydantic_extra__: dict[str, float] = Field(init=False)  # the task's measures

    row: int = Field(ge=0)
    trial: int = Field(ge=0)
    converged: bool
    iterations: int = Field(ge=0)
    mean_error: float
    hidden_spikes: float = 0
    output_spikes: float
    trouble: str = ""
    trace: _Trace | None = None


# The columns of trials.csv between the swept values and the task's measures.
TRIAL_COLUMNS = [name for name in _Record.model_fields if name != "trace"]


class Saved(NamedTuple):
    record: Record
    place: str  # its file and line
    stamped: bool = False  # with the run's fingerprint, as in a journal since format 2


def key_of(record: Record) -> Key:
    return record["row"], record["trial"]


def name_of(key: Key) -> str:
    return f"trial {key[1]} of row {key[0]}"


def check_record(content: Any, manifest: Manifest, place: str, as_text: bool = False) -> Saved:
    """Refuse a faulty record of a trial. With `as_text` its values are cells, to be converted."""
    checked = check_schema(_Record, content, place, as_text)
    if checked.row >= len(manifest["rows"]):
        raise InputError(
            f"{place}: row: {MANIFEST} has no row {checked.row}; is this another run's?"
        )
    if as_text:
        return Saved(checked.model_dump(exclude_unset=True), place)
    return Saved({name: value for name, value in content.items() if value is not None}, place)


def difference(one: Record, other: Record) -> str | None:
    """A value on which two records of a trial disagree, beyond a spreadsheet's rounding."""
    for name, value in one.items():
        if name in other and name != "trace" and value != other[name]:
            numbers = isinstance(value, float) or isinstance(other[name], float)
            if not numbers or not math.isclose(value, other[name], rel_tol=1e-6, abs_tol=1e-8):
                return name
    return None
