title: Your own spike trains; give them with --set task.file=FILE_OR_FOLDER
# These values apply to every config whose task is `spikes`, unless it states its own.
# They are not the paper's; docs/learning.md gives the reasons.
# Times are for patterns that last 100 ms, and are stretched to the data.
trials: 10
task: {name: spikes, stratified: true, target_spikes: 40, target_spread: even}
network: {hidden: 1024, sub_connections: 1, delay_step: 10, dt: 1, duration: null, refractory: 1}
neuron: {tau: 8, tau_r: 20, afterpotential: summed}
weights:
  divide_by: fluctuation
  hidden_mean: -1
  hidden_spread: 1.5
  output_mean: 0.6
  output_spread: 0.2
learning: {a_minus: 0, non_hebbian: 0, tau_plus: 16, rate: 0.2, hidden_rate: 0}
scaling: {factor: 0}
training:
  error: spike_count
  break_ties: true
  max_iterations: 8
  max_error: null
  error_over: mean
  decay: 3
  input_jitter: 1
  input_resampling: 0.05
