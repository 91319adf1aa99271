title: The defaults of `spikes` for FILT, by spike counts; chosen by --set learning.rule=filt
# Times are for patterns that last 100 ms, and are stretched to the data.
# The hidden layer is narrower where there are many inputs.
extends: spikes
network: {hidden: 512}
learning: {rule: filt, rate: 0.03, hidden_rate: 0.2, tau_q: 12, kappa: 0}
training: {max_iterations: 10, input_jitter: 1.5, input_resampling: 0.4}
