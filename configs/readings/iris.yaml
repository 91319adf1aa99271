title: Other readings of Table 5
extends: ../iris
variants:
  Chosen: {}
  Undelayed paths: {learning.paths: undelayed}
  A draw for each sub-connection: {weights.drawn_per: sub_connection}
  Step of 0.05 ms: {network.dt: 0.05}
  No spike lag: {network.spike_lag: 0}
  No minimum for the output: {scaling.output_min: 0}
  Both ranges 1-1: {scaling.hidden_max: 1, scaling.output_max: 1}
  Best on XOR alone:
    neuron.afterpotential: summed
    weights: {divide_by: fan_in, drawn_per: sub_connection}
    learning: {paths: undelayed, non_hebbian_synapses: active, pairing: nearest}
    training.measured: during
    scaling: {hidden_max: null, output_max: 1}
sweep:
  network.sub_connections: [10]
