"""The public building blocks of a compiled rule or a vectorised neuron model."""

from mresume_cli.engine.compiled import circuit, lanes, synapses
from mresume_cli.engine.compiled.kernels import implements, inline
from mresume_cli.engine.exponential import exp
from mresume_cli.engine.rules.contract import learn

__all__ = ["circuit", "exp", "implements", "inline", "lanes", "learn", "synapses"]
