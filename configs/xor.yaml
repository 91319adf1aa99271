title: XOR on single spikes, one condition (section 5.1); the base for sweeps
# Values marked "open" are not in the paper; docs/readings.md explains each choice.
trials: 100
task: {name: xor}
network:
  hidden: 5
  sub_connections: 12 # delays of 0 to 11 ms
  dt: 0.1
  duration: 30
  spike_lag: 1 # open
neuron: {threshold: 0.7, tau: 7, tau_r: 12}
weights:
  low: -0.2
  high: 0.8
  divide_by: sub_connections
  drawn_per: connection # open
learning:
  a_plus: 1.2
  a_minus: 0.5
  tau_plus: 5
  tau_minus: 5
  non_hebbian: 0.05
  paths: delayed # open
scaling:
  factor: 0.005
  hidden_min: 1
  hidden_max: null # open
  output_min: 1
  output_max: 5 # open
training: {max_iterations: 2000, max_error: 0.2, error_over: sum}
