title: The defaults of `spikes` for FILT, by spike counts; chosen by --set learning.rule=filt
trials: 10
task: {name: spikes, stratified: true, target_spikes: 16}
network: {hidden: 128, sub_connections: 1, delay_step: 10, dt: 1, duration: null, refractory: 1}
neuron: {tau: 10, tau_r: 12, afterpotential: summed}
weights: {divide_by: fluctuation, hidden_mean: 0.5, hidden_spread: 0.5, output_mean: 0.6, output_spread: 0.2}
learning: {rule: filt, rate: 0.02, hidden_rate: 1, tau_q: 30, kappa: 0}
scaling: {factor: 0}
training:
  error: spike_count
  max_iterations: 30
  max_error: null
  error_over: mean
  decay: 10
  input_resampling: 0.5
