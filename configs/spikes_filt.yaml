title: The defaults of `spikes` for FILT, by spike counts; chosen by --set learning.rule=filt
# Times are for patterns that last 100 ms, and are stretched to the data.
trials: 10
task: {name: spikes, stratified: true, target_spikes: 30}
network: {hidden: 128, sub_connections: 1, delay_step: 10, dt: 1, duration: null, refractory: 1}
neuron: {tau: 8, tau_r: 20, afterpotential: summed}
weights:
  divide_by: fluctuation
  hidden_mean: 0.8
  hidden_spread: 0.3
  output_mean: 0.6
  output_spread: 0.2
learning: {rule: filt, rate: 0.03, hidden_rate: 2, tau_q: 5, kappa: 0}
scaling: {factor: 0}
training:
  error: spike_count
  break_ties: true
  max_iterations: 20
  max_error: null
  error_over: mean
  decay: 5
  input_jitter: 2
  input_resampling: 0.5
