title: The defaults of `spikes` that answer by the first spike; chosen by setting training.margin
# Times are for patterns that last 100 ms, and are stretched to the data.
trials: 10
task: {name: spikes, stratified: true}
network:
  hidden: 384
  sub_connections: 1
  delay_step: 25
  dt: 2.5
  duration: null
  refractory: 1e7
neuron: {tau: 160}
weights:
  divide_by: potential
  hidden_latency: 130
  hidden_spread: 0.7
  output_latency: 70
  output_spread: 0.015
learning: {a_plus: 1, a_minus: 0, tau_plus: 200, non_hebbian: 0, rate: 1, hidden_rate: 120}
scaling: {factor: 0.006, hidden_min: 0.5, hidden_max: 0.5}
training:
  margin: 32
  validation: 0.1
  patience: 15
  max_iterations: 100
  max_error: null
  error_over: mean
  decay: 12
  input_jitter: 1
  input_resampling: 0.35
  relative_hidden_rate: true
