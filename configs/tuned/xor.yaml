title: XOR with tuned settings, which are not the paper's
extends: xor
trials: 200
network: {spike_lag: 0}
neuron: {tau: 4, afterpotential: summed}
weights: {drawn_per: sub_connection}
learning:
  paths: undelayed
  a_plus: 3.4
  a_minus: 0.3
  tau_plus: 3.5
  non_hebbian: 0.03
  hidden_rate: 2.7
scaling: {factor: 0.0065, hidden_max: 1, output_min: 1, output_max: 1}
training: {decay: 300}
