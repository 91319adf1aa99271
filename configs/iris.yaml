title: "Table 5: Iris against the number of sub-connections"
# The neuron, the initial weights and the rule have the paper's values, which are the defaults.
trials: 50
task: {name: iris, test_fraction: 0.25, first_target: 10, target_step: 4}
network:
  hidden: 10
  sub_connections: 10
  dt: 0.1 # open
  duration: 30 # open
  spike_lag: 1 # open
weights: {drawn_per: connection} # open
learning: {paths: delayed} # open
scaling: {hidden_min: 1, hidden_max: 2, output_min: 1, output_max: 2} # open
training: {max_error: 0.2, error_over: mean, min_accuracy: 95}
row_seeds: own
sweep:
  network.sub_connections: "8:12:1"
