"""Fisher's (1936) Iris measurements (section 5.2, Tables 4 and 5)."""

from functools import cache
from pathlib import Path
from typing import ClassVar, Literal

import numpy as np

from mresume_cli.data.features.reading import read_features
from mresume_cli.data.keys import TableKeys
from mresume_cli.engine.settings import setting
from mresume_cli.tasks.parts.features import FeatureTask, Samples

_LONGEST_CM = 8.0


class Iris(FeatureTask):
    """In the paper's latency code, a measurement in cm is a spike time in ms."""

    name: Literal["iris"] = setting("iris", "Fisher's Iris data.")

    successful_only: ClassVar[bool] = True

    @staticmethod
    @cache
    def table() -> Samples:
        return Samples.of(read_features(Path(__file__).parent / "data" / "iris.csv", TableKeys()))

    def has_fixed_ranges(self) -> bool:
        return self.coding == "latency"

    def ranges(self, training_values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if self.has_fixed_ranges():
            return np.zeros(4), np.full(4, _LONGEST_CM)
        return super().ranges(training_values)
