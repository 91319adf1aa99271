"""The public building blocks of a compiled rule or a vectorised neuron model."""

from mresume_cli.engine.compiled import circuit, lanes, synapses
from mresume_cli.engine.compiled.kernels import inline
from mresume_cli.engine.exponential import exp

__all__ = ["circuit", "exp", "inline", "lanes", "synapses"]
