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

    encoding: str | None = setting(
        None, "The encoding of a text file, such as cp1250; null to detect it."
    )
    delimiter: str | None = setting(
        None,
        "What separates the columns of a text file: one character, `tab` or `space`; null to "
        "detect it.",
    )
    decimal: Decimal | None = setting(None, "The decimal mark of a text file; null to detect it.")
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
    label: str | None = setting(
        None, "The column that holds the class, by name or by number from 1; null to detect it."
    )
    label_type: Literal["detect", "text"] = setting(
        "detect",
        "With `text`, labels that spell the same number, such as 3.1 and 3.10, are different "
        "classes.",
    )
    group: str | None = setting(
        None,
        "A column, such as the speaker or session, that puts the samples in groups. Each group is "
        "either trained on or held out, as a whole.",
    )
    ignore: Columns = setting((), "Columns to leave out, by name or number.")
    missing: Literal["refuse", "skip"] = setting(
        "refuse", "Whether a row with a missing value is refused or left out."
    )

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
    keep: Columns = setting(
        (), "Columns to use as features, although they hold text or look like ids."
    )


class SpikeKeys(ReadingKeys):
    pattern: Columns = setting(
        (),
        "The columns that together name a pattern, such as a trial of a recording; [] to detect "
        "them.",
    )
    neuron: Columns = setting((), "The columns that together name a neuron; [] to detect them.")
    time: str | None = setting(None, "The column of spike times; null to detect it.")
    count: str | None = setting(
        None, "If each row is a bin of time, the column that holds its number of spikes."
    )
    trial_table: str | None = setting(
        None,
        "A table with a row for each trial to cut from the recording. It may be a file, or a "
        "table inside the recording's file.",
    )
    onset: str | None = setting(
        None, "The column that holds each trial's onset. Spike times are counted from there."
    )
    end: str | None = setting(
        None,
        "The column of a trial table that holds each trial's end or duration; null to detect it.",
    )
    ends: Literal["detect", "times", "durations"] = setting(
        "detect",
        "Whether the column `task.end` holds times on the recording's clock, or durations from "
        "each onset.",
    )
    trial_unit: TimeUnit | None = setting(
        None, "The unit of the times in a trial table that states none."
    )
    unobserved: Literal["keep", "skip_trials", "skip_units"] = setting(
        "keep",
        "What to do if trials cover time that was not recorded or is marked invalid: keep them "
        "with a warning, leave out those trials, or leave out the units that were not recorded "
        "throughout.",
    )
    skip_clusters: Columns = setting(
        ("noise",),
        "Units that spike sorting gave one of these marks are left out, as in [noise, mua].",
    )
    ids: Literal["detect", "range", "distinct"] = setting(
        "detect",
        "With `range`, there is an input for every neuron id from the lowest to the highest. With "
        "`distinct`, there is one for each id that occurs.",
    )
    target_neurons: Columns = setting(
        (), "The neurons of a recording whose trains are the targets; the others are the inputs."
    )
    unknown_neurons: Literal["refuse", "skip"] = setting(
        "refuse", "What `predict` does with the spikes of a neuron that the model lacks."
    )
    layout: Layout | None = setting(
        None,
        "What a line of a spike file holds: one neuron's times (`trains`), an id and a time "
        "(`events`), an id and that neuron's times (`numbered`), or a neuron's count in each bin "
        "(`raster`); null to detect it.",
    )
    transpose: bool = setting(False, "Swap the lines and columns of each spike file.")
    blank_lines: Literal["silent", "skip"] = setting(
        "silent",
        "In a file with a train on each line, whether a blank line is a silent neuron or is "
        "skipped.",
    )
    padding: float | Literal["detect", "none"] = setting(
        "detect",
        "If trains are filled up to one length with a number, such as -1, give that number. "
        "`none` says that they are not.",
    )
    threads: Literal["detect", "join", "separate"] = setting(
        "detect",
        "Whether the files that NEST's threads write, NAME-RECORDER-THREAD.dat, are joined into "
        "one pattern.",
    )
    time_unit: TimeUnit | None = setting(
        None,
        "The unit of the times in the files. With null it is the unit that they state, or else ms.",
    )
    target_unit: TimeUnit | None = setting(
        None, "The unit of times in files of target trains, if it is not task.time_unit."
    )
    sample_rate: float | None = setting(
        None,
        "The rate of the clock, for times that are given in samples, steps or bins.",
        unit="Hz",
        gt=0,
    )
    start: float | None = setting(
        None,
        "Leave out the spikes before this time, and count time from it. With a trial table, it "
        "counts from each onset.",
        unit="ms",
    )
    stop: float | None = setting(
        None,
        "Leave out the spikes from this time on. With a trial table, it counts from each onset.",
        unit="ms",
    )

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
        """A copy with these keys at their defaults, for a file to which they do not apply."""
        defaults = {name: type(self.keys).model_fields[name].default for name in names}
        return replace(self, keys=self.keys.model_copy(update=defaults))


SpikeReading: TypeAlias = Reading[SpikeKeys, SpikeRecipe]
