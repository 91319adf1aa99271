title: Other readings of Table 2a
extends: ../xor_aplus
variants:
  Chosen: {}
  Undelayed paths: {learning.paths: undelayed}
  A draw for each sub-connection: {weights.drawn_per: sub_connection}
  No spike lag: {network.spike_lag: 0}
  Firing on every step above threshold: {network.firing: above}
  Afterpotential summed: {neuron.afterpotential: summed}
  Delays 1 to m, no spike lag: {network.first_delay: 1, network.spike_lag: 0}
  Coincidence potentiates: {learning.coincidence: potentiate}
  Coincidence ignored, no spike lag: {learning.coincidence: ignore, network.spike_lag: 0}
  Outputs unscaled: {scaling.output_min: 0, scaling.output_max: null}
  Scaling once an iteration, to 1-3 and 1-1: {scaling: {every: iteration, hidden_max: 3, output_max: 1}}
  The term a once, for any number of spikes: {learning.non_hebbian_count: once}
  Error during the presentations: {training.measured: during}
  Weights over fan-in: {weights.divide_by: fan_in}
  Best on XOR alone:
    neuron.afterpotential: summed
    weights: {divide_by: fan_in, drawn_per: sub_connection}
    learning: {paths: undelayed, non_hebbian_synapses: active, pairing: nearest}
    scaling: {hidden_max: null, output_min: 0, output_max: 1}
    training.measured: during
sweep:
  learning.a_plus: [0.5, 1.2, 1.9]
  learning.a_minus: learning.a_plus / 2
