title: Iris with tuned settings, which are not the paper's
extends: iris
trials: 200
network: {sub_connections: 9, dt: 0.05, duration: 40, spike_lag: 0}
neuron: {tau: 18, tau_r: 14, afterpotential: summed}
weights: {low: 0, divide_by: activity, hidden_spikes: 1.2, drawn_per: sub_connection}
learning:
  paths: undelayed
  a_plus: 0.15
  a_minus: 0.105
  tau_plus: 17
  non_hebbian: 0.019
  hidden_rate: 8
scaling: {factor: 0.0023, hidden_max: 3, output_max: null}
training: {decay: 430, input_jitter: 0.1}
