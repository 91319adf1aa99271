title: The defaults for target trains with SpikeProp, which learns a single spike for each output
extends: spike_targets
network: {hidden: 64, refractory: 1e7}
neuron: {tau: 7}
weights: {hidden_mean: 1, hidden_spread: 0.5, output_mean: 1.5}
learning:
  rule: spikeprop
  optimiser: rmsprop
  silent_output: late
  learning_rate: 0.02
  batch: 1
  min_slope: 0.03
