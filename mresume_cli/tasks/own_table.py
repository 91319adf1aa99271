"""A user's own table of features."""

import hashlib
import json
from collections.abc import Iterator
from typing import Literal, Self

from pydantic import PrivateAttr

from mresume_cli.data.features.reading import FeatureTable
from mresume_cli.data.keys import TableKeys
from mresume_cli.data.loading import load_table
from mresume_cli.engine.settings import setting
from mresume_cli.tasks.parts.classification import class_problems, warn_of_confined_classes
from mresume_cli.tasks.parts.features import FeatureTask, Samples
from mresume_cli.tasks.parts.needs import Need
from mresume_cli.tasks.parts.trial_settings import Problem, TrialSettings


class OwnTable(TableKeys, FeatureTask):
    """Each feature is scaled by its range in the training set."""

    name: Literal["table"] = setting("table", "Your own table of features.")
    file: str = setting(
        ..., "The file of the table. In a config, the path is relative to that config."
    )

    _data: FeatureTable | None = PrivateAttr(None)
    _table: Samples = PrivateAttr()

    @classmethod
    def needs(cls) -> Need:
        return "features"

    def loaded(self) -> Self:
        self._data = load_table(self.file, self)
        return self.holding(Samples.of(self._data))

    def holding(self, samples: Samples) -> Self:
        """In place of `loaded`, for a table that is already in memory."""
        self._table = samples
        return self

    def data(self) -> FeatureTable | None:
        return self._data

    def table(self) -> Samples:
        return self._table

    def groups(self) -> list[str] | None:
        return self._table.groups

    def data_digest(self) -> str:
        labels = json.dumps(self._table.labels + (self._table.groups or [])).encode()
        return hashlib.sha256(self._table.values.tobytes() + labels).hexdigest()

    def problems(self, settings: TrialSettings) -> Iterator[Problem]:
        column = f"column {self._table.label_name!r} of {self.file}"
        yield from class_problems("task.label", column, self._table.labels)
        warn_of_confined_classes(self._table.labels, self.groups())
        yield from super().problems(settings)
