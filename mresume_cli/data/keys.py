"""The keys that say how to read a file, and the recipe that a model keeps of its own reading."""

from dataclasses import dataclass, replace
from typing import Any, Generic, Literal, Self, TypeAlias, TypeVar

from pydantic import field_validator, model_validator

from mresume_cli.data.numbers import Decimal
from mresume_cli.data.summary import ReadSummary
from mresume_cli.data.vocabulary import unit_named
from mresume_cli.engine.settings import Settings, setting

Layout: TypeAlias = Literal["trains", "events", "numbered", "raster"]
TimeUnit: TypeAlias = Literal["ms", "s", "us", "samples"]
Columns: TypeAlias = tuple[str, ...]


class FileFormat(Settings):
    """What is detected from a text file unless it is stated."""

    encoding: str | None = setting(None, "Text encoding, such as cp1250; null to detect.")
    delimiter: str | None = setting(None, "One character, `tab` or `space`; null to detect.")
    decimal: Decimal | None = setting(None, "The decimal mark; null to detect.")
    header: Literal["detect", "present", "absent"] = setting(
        "detect", "Whether the file starts with a row of column names."
    )

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, value: str | None) -> str | None:
        value = {"tab": "\t", "\\t": "\t", "space": " "}.get(value or "", value)
        if value is not None and (len(value) != 1 or value in '"\r\n' or not value.isascii()):
            raise ValueError("must be one ASCII character, tab or space")
        return value

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """These keys alone, out of a task that has more."""
        return cls(**{key: getattr(settings, key) for key in cls.model_fields})


class ReadingKeys(FileFormat):
    label: str | None = setting(None, "The class column, by name or number from 1; null to detect.")
    label_type: Literal["detect", "text"] = setting(
        "detect", "With `text`, labels such as 3.1 and 3.10 are different classes."
    )
    group: str | None = setting(
        None, "A column, such as the speaker or session, whose values are held out whole."
    )
    ignore: Columns = setting((), "Columns to leave out, by name or number.")
    missing: Literal["refuse", "skip"] = setting("refuse", "What to do with incomplete rows.")

    @field_validator(
        *("ignore", "keep", "pattern", "neuron", "skip_clusters", "target_neurons"),
        mode="before",
        check_fields=False,
    )
    @classmethod
    def _one_name_needs_no_list(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str) else value

    def columns(self, role: str) -> Columns:
        """Those that the key `role` names."""
        stated = getattr(self, role, None) or ()
        return (stated,) if isinstance(stated, str) else stated


class TableKeys(ReadingKeys):
    keep: Columns = setting((), "Columns that are features although they hold text or ids.")


class SpikeKeys(ReadingKeys):
    pattern: Columns = setting((), "The columns that together name a trial; [] to detect.")
    neuron: Columns = setting((), "The columns that together name a neuron; [] to detect.")
    time: str | None = setting(None, "The column of spike times; null to detect.")
    count: str | None = setting(None, "In a table of bins, the column that counts their spikes.")
    trial_table: str | None = setting(
        None,
        "A file, or a table inside the recording's, with a row for each trial to cut from it.",
    )
    onset: str | None = setting(None, "The column of the time from which a trial is counted.")
    end: str | None = setting(None, "A trial table's column of ends or durations; null to detect.")
    ends: Literal["detect", "times", "durations"] = setting(
        "detect", "Whether that column is on the recording's clock, or counts from each onset."
    )
    trial_unit: TimeUnit | None = setting(None, "The unit of a trial table that states none.")
    unobserved: Literal["keep", "skip_trials", "skip_units"] = setting(
        "keep", "Where time was not recorded or is invalid: warn, or leave out the trials or units."
    )
    skip_clusters: Columns = setting(
        ("noise",), "The marks of sorted units to leave out, such as [noise, mua]."
    )
    ids: Literal["detect", "range", "distinct"] = setting(
        "detect", "An input for every id from the lowest to the highest, or for each that occurs."
    )
    target_neurons: Columns = setting(
        (), "The neurons of a recording whose trains are the targets; the others are the inputs."
    )
    unknown_neurons: Literal["refuse", "skip"] = setting(
        "refuse", "What `predict` does with the spikes of a neuron that the model lacks."
    )
    layout: Layout | None = setting(
        None,
        "A line of a spike file holds a train; an id and a time; an id and a train; or a "
        "neuron's count in each bin. Null to detect.",
    )
    transpose: bool = setting(False, "Swap the lines and columns of each spike file.")
    blank_lines: Literal["silent", "skip"] = setting(
        "silent", "Among trains, a blank line is a silent neuron, or nothing."
    )
    padding: float | Literal["detect", "none"] = setting(
        "detect", "The number that fills trains up to one length."
    )
    threads: Literal["detect", "join", "separate"] = setting(
        "detect", "Whether NEST's files NAME-RECORDER-THREAD.dat make up one pattern."
    )
    time_unit: TimeUnit | None = setting(
        None, "The unit of times in the files; null for what they say, or else ms."
    )
    target_unit: TimeUnit | None = setting(
        None, "The unit of times in files of target trains, if it is not task.time_unit."
    )
    sample_rate: float | None = setting(
        None, "For times in samples, steps or bins.", unit="Hz", gt=0
    )
    start: float | None = setting(
        None, "Leave out earlier spikes, and count time from here.", unit="ms"
    )
    stop: float | None = setting(None, "Leave out spikes from this time on.", unit="ms")

    @field_validator("time_unit", "trial_unit", "target_unit", mode="before")
    @classmethod
    def _any_spelling(cls, value: Any) -> Any:
        return unit_named(value) or value if isinstance(value, str) else value


class TableRecipe(Settings):
    """How the training file was read: the keys that were given, and what was settled."""

    kind: Literal["features"] = "features"
    keys: TableKeys = TableKeys()
    found: FileFormat = FileFormat()
    columns: Columns  # all of them; "1", "2", ... without a header
    features: tuple[int, ...]  # places among `columns`
    label: int
    categories: dict[str, tuple[str, ...]] = {}  # noqa: RUF012 (by column: an input a value)

    @model_validator(mode="after")
    def _places_exist(self) -> Self:
        places = [*self.features, self.label]
        if len(set(places) & set(range(len(self.columns)))) != len(places):
            raise ValueError("features and label must be distinct places among the columns")
        return self

    def named_inputs(self) -> list[tuple[str, str | None]]:
        """Each input's column; and for a category, the value that the input stands for."""
        names = [self.columns[place] for place in self.features]
        return [(name, value) for name in names for value in self.categories.get(name, [None])]

    @property
    def inputs(self) -> int:
        return len(self.named_inputs())


class Numbering(Settings):
    """Which neuron of the files is which of the network's, and the unit of their times."""

    time_unit: TimeUnit | None = None
    inputs: int  # or, of target trains, outputs
    first_id: int = 0  # they are the ids from here on,
    ids: tuple[str, ...] | None = None  # or else these

    @model_validator(mode="after")
    def _an_id_for_each_input(self) -> Self:
        if self.ids is not None and not len(self.ids) == len(set(self.ids)) == self.inputs:
            raise ValueError("each input needs an id of its own")
        return self


class SpikeRecipe(Numbering):
    """How the training spikes were read: the keys that were given, and what was settled."""

    kind: Literal["spikes"] = "spikes"
    keys: SpikeKeys = SpikeKeys()
    found: FileFormat = FileFormat()
    columns: dict[str, Columns] = {}  # noqa: RUF012 (by role, for files that have columns)
    layout: Layout
    trials: dict[str, str] = {}  # noqa: RUF012 (a trial table's columns by role, unit and place)
    targets: Numbering | None = None
    overruled_units: tuple[str, ...] = ()  # that comments gave, against task.time_unit


_NOTHING_STATED = FileFormat()
Keys = TypeVar("Keys", TableKeys, SpikeKeys)
Recipe = TypeVar("Recipe", TableRecipe, SpikeRecipe)


@dataclass
class Reading(Generic[Keys, Recipe]):
    """What all steps of a read share. A model's recipe decides what keys and file leave open."""

    keys: Keys
    recipe: Recipe | None
    summary: ReadSummary
    own_trials: str | None = None  # a table of trials in the recording's file; "" if it has no name

    @property
    def usual(self) -> FileFormat:
        return self.recipe.found if self.recipe else _NOTHING_STATED

    def names_for(self, role: str) -> Columns:
        """The columns that the key `role` names, or else those that had the role in training."""
        if stated := self.keys.columns(role):
            return stated
        if isinstance(self.recipe, SpikeRecipe) and role in self.recipe.columns:
            return self.recipe.columns[role]
        return self.recipe.keys.columns(role) if self.recipe else ()

    def without(self, *names: str) -> Self:
        """For a file to which these keys do not apply."""
        defaults = {name: type(self.keys).model_fields[name].default for name in names}
        return replace(self, keys=self.keys.model_copy(update=defaults))


SpikeReading: TypeAlias = Reading[SpikeKeys, SpikeRecipe]
