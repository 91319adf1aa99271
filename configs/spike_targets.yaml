title: Precise target trains; chosen by itself when the data have targets
# They are not the paper's values; docs/timing.md gives the reasons, and says how the sizes, the
# iterations and the bound on the error then follow the data.
trials: 5
task: {name: spikes, test_fraction: 0}
network: {hidden: 384, sub_connections: 4, delay_step: 6, dt: 0.5, duration: null, refractory: 3}
neuron: {tau: 3, afterpotential: summed}
weights:
  divide_by: fluctuation
  hidden_mean: -2.5
  hidden_spread: 2
  output_mean: 0.6
  output_spread: 0.2
learning: {a_minus: 0, non_hebbian: 0, tau_plus: 4, rate: 16, hidden_rate: 1}
scaling: {factor: 0}
training: {max_iterations: 400, decay: 40, max_error: 0.005, error_over: mean}
