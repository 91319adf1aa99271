"""Multilayer ReSuMe (Sporea & Grüning, arXiv:1202.2249)."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from mresume_cli.engine.correlation import correlation as correlation
    from mresume_cli.engine.distance import van_rossum as van_rossum
    from mresume_cli.engine.network import Network as Network
    from mresume_cli.engine.neurons.contract import NeuronModel as NeuronModel
    from mresume_cli.engine.neurons.hodgkin_huxley import HodgkinHuxley as HodgkinHuxley
    from mresume_cli.engine.neurons.izhikevich import Izhikevich as Izhikevich
    from mresume_cli.engine.neurons.lif import LIF as LIF
    from mresume_cli.engine.neurons.srm import SRM as SRM
    from mresume_cli.engine.rules.contract import LearningRule as LearningRule
    from mresume_cli.engine.rules.filt import Filt as Filt
    from mresume_cli.engine.rules.resume import ReSuMe as ReSuMe
    from mresume_cli.engine.rules.spikeprop import SpikeProp as SpikeProp
    from mresume_cli.engine.settings import setting as setting
    from mresume_cli.engine.training.calibration import calibrate as calibrate
    from mresume_cli.engine.training.initial_weights import InitialWeights as InitialWeights
    from mresume_cli.engine.training.loop import Training as Training
    from mresume_cli.engine.training.scaling import Scaling as Scaling
    from mresume_cli.experiment.plugins import register as register
    from mresume_cli.models.estimator import SpikeTrainClassifier as SpikeTrainClassifier
    from mresume_cli.models.estimator import SpikingClassifier as SpikingClassifier
    from mresume_cli.models.model_file import load_model as load_model
    from mresume_cli.models.trains import read_spikes as read_spikes
    from mresume_cli.tasks.contract import Measure as Measure
    from mresume_cli.tasks.contract import Task as Task

# Imported on first use, so that `mresume --help` does not wait for Numba.
_HOMES = {
    "Filt": "engine.rules.filt",
    "HodgkinHuxley": "engine.neurons.hodgkin_huxley",
    "InitialWeights": "engine.training.initial_weights",
    "Izhikevich": "engine.neurons.izhikevich",
    "LIF": "engine.neurons.lif",
    "LearningRule": "engine.rules.contract",
    "Measure": "tasks.contract",
    "Network": "engine.network",
    "NeuronModel": "engine.neurons.contract",
    "ReSuMe": "engine.rules.resume",
    "SRM": "engine.neurons.srm",
    "Scaling": "engine.training.scaling",
    "SpikeProp": "engine.rules.spikeprop",
    "SpikeTrainClassifier": "models.estimator",
    "SpikingClassifier": "models.estimator",
    "calibrate": "engine.training.calibration",
    "correlation": "engine.correlation",
    "load_model": "models.model_file",
    "read_spikes": "models.trains",
    "register": "experiment.plugins",
    "setting": "engine.settings",
    "Task": "tasks.contract",
    "Training": "engine.training.loop",
    "van_rossum": "engine.distance",
}


def _available() -> list[str]:
    """`import *` must work without the extra that the estimator needs."""
    try:
        __getattr__("SpikingClassifier")
    except ImportError:
        return [name for name in _HOMES if _HOMES[name] != "models.estimator"]
    return list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return _available()
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted([*globals(), *_available()])
