title: The defaults of `spikes` for gradient descent; chosen by --set learning.rule=spikeprop
extends: spikes_margin
network: {hidden: 32}
neuron: {tau: 500}
weights: {hidden_latency: 40, hidden_spread: 0.03, output_latency: 85, output_spread: 0.006}
learning:
  rule: spikeprop
  optimiser: rmsprop
  silent_output: late
  learning_rate: 0.025
  hidden_rate: 1.5
  batch: 4
  min_slope: 0.006
scaling: {factor: 0}
training:
  margin: 60
  decay: 5
  input_jitter: 5
  input_resampling: 0.8
  relative_hidden_rate: false
