"""Multilayer ReSuMe (Sporea & Grüning, arXiv:1202.2249)."""

from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from mresume_cli.api.estimator import SpikeTrainClassifier as SpikeTrainClassifier
    from mresume_cli.api.estimator import SpikingClassifier as SpikingClassifier
    from mresume_cli.public import *  # noqa: F403

_ESTIMATORS = ["SpikeTrainClassifier", "SpikingClassifier"]


def __getattr__(name: str) -> Any:
    """Names are imported on first use, so that `mresume --help` does not wait for Numba."""
    if name == "__all__":
        names = [each for each in dir(import_module("mresume_cli.public")) if each[0] != "_"]
        with suppress(ImportError):  # `import *` must work without the estimators' extra
            names += [each for each in _ESTIMATORS if __getattr__(each)]
        return names
    home = "mresume_cli.api.estimator" if name in _ESTIMATORS else "mresume_cli.public"
    if name.startswith("_") or not hasattr(import_module(home), name):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(home), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *__getattr__("__all__")])
