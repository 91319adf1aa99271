"""The Yin-Yang data set (Kriener, Göltz & Petrovici 2022), generated from its definition."""

from functools import cache
from typing import Literal

import numpy as np

from mresume_cli.engine.settings import setting
from mresume_cli.tasks.parts.features import FeatureTask, Samples
from mresume_cli.tasks.parts.needs import Need

_NAMES = ("yang", "yin", "dot")
_EACH = 2000


def region(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The class of points in the disc of radius 0.5 about (0.5, 0.5)."""
    left, right = np.hypot(x - 0.25, y - 0.5), np.hypot(x - 0.75, y - 0.5)
    is_yin = (left <= 0.25) | ((y > 0.5) & (right > 0.25))
    return np.where((left < 0.1) | (right < 0.1), 2, is_yin)


class YinYang(FeatureTask):
    """Three equally frequent classes; the features are x, y, 1 - x and 1 - y."""

    name: Literal["yin_yang"] = setting("yin_yang", "The Yin-Yang data set.")
    test_fraction: float = setting(
        1 / 6, "The share of the 6,000 points that is held out for testing.", ge=0, lt=1
    )

    @classmethod
    def needs(cls) -> Need:
        return "features"

    @staticmethod
    @cache
    def table() -> Samples:
        """6,000 points. They are the same for every trial, which splits them anew."""
        points = np.random.default_rng(0).random((50_000, 2))
        points = points[np.hypot(*(points - 0.5).T) < 0.5]
        classes = region(*points.T)
        chosen = np.concatenate([np.flatnonzero(classes == n)[:_EACH] for n in range(len(_NAMES))])
        values = np.column_stack([points[chosen], 1 - points[chosen]])
        return Samples(values, [_NAMES[n] for n in classes[chosen]], label_position=4)
