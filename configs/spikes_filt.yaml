title: The defaults of `spikes` for FILT, by spike counts; chosen by --set learning.rule=filt
# Times are for patterns that last 100 ms, and are stretched to the data.
trials: 10
task: {name: spikes, stratified: true, target_spikes: 60}
network: {hidden: 64, sub_connections: 1, delay_step: 10, dt: 1, duration: null, refractory: 1}
neuron: {tau: 8, tau_r: 20, afterpotential: summed}
weights:
  divide_by: fluctuation
  hidden_mean: 1
  hidden_spread: 0.1
  output_mean: 0.6
  output_spread: 0.2
learning: {rule: filt, rate: 0.03, hidden_rate: 2, tau_q: 5, kappa: 0}
scaling: {factor: 0}
training:
  error: spike_count
  max_iterations: 20
  max_error: null
  error_over: mean
  decay: 3
  input_jitter: 5
  input_resampling: 0.8
