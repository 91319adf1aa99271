"""Neuron models: one class each."""

from mresume_cli.engine.neurons.contract import NeuronModel
from mresume_cli.engine.neurons.hodgkin_huxley import HodgkinHuxley
from mresume_cli.engine.neurons.izhikevich import Izhikevich
from mresume_cli.engine.neurons.lif import LIF
from mresume_cli.engine.neurons.srm import SRM

# The first is the default, and plug-ins are appended.
NEURON_MODELS: list[type[NeuronModel]] = [SRM, LIF, Izhikevich, HodgkinHuxley]
