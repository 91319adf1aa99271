"""The names that `mresume_cli` offers, apart from the estimators, which need an extra."""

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
from mresume_cli.models.model_file import load_model as load_model
from mresume_cli.models.trains import read_spikes as read_spikes
from mresume_cli.tasks.contract import Measure as Measure
from mresume_cli.tasks.contract import Task as Task
